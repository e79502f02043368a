"""What a class needs: ``checks`` of answers, ``authoring`` of sets, ``grading`` and ``problems``.

Start with ``assignment``, which says what a set is. ``recognition`` finds its cells in a student's
notebook, ``merge`` puts the lecturer's tests among them, and ``running`` runs the result.
"""
