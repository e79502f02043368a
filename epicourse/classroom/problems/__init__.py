"""The problem bank's machinery. The problems themselves are in solutions/problems/.

Start with ``bank``, which draws a ``posed_problem`` from a lecturer's file. ``practice`` shows one,
``exam`` prints several, and ``class_sheets`` gives each student on a ``roster`` a sheet. The
``key`` records those sheets, and ``sheet_notebook`` makes a notebook of one.
"""
