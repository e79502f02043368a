"""Questions about a model, with one folder for each topic of the course.

They share ``linearisation``, a model near a state of rest; ``family``, the same as parameters vary;
``eigenvalues``, with their round-off; ``formulas``, which multiplies out and factors; and
``batches``, which evaluates. Start with ``equilibria``.
"""
