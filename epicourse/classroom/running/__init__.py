"""Running a student's notebook within limits.

Start with ``runner``, which watches a ``shell`` in another process. ``scoring`` reads the outcome.
"""
