"""The basic reproduction number (lesson 3).

Start with ``next_generation``. It makes the ``splitting`` into F and V, for which ``infections``
reads equations without flows; finds the ``disease_free`` state of the ``uninfected`` equations,
by ``closed_forms`` where it can; and seeks a formula for the ``spectral_radius``.
"""
