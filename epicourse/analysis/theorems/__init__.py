"""A model's theorems, for all positive values of its parameters (lesson 4).

Start with ``analyse``. It reads the model as an ``epidemic``, and proves the claims of
``feasibility``, ``threshold``, ``extinction`` and ``endemic`` in turn.
"""
