"""Grading a class: from a download of submissions to marks, feedback and a file to upload.

Start with ``grade``. It finds the ``submissions``, hands each student's ``chosen_work`` to
``marking``, and has the ``output_folder`` write the tables and the ``pages``.
"""
