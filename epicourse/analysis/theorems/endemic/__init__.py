"""The endemic equilibrium: its ``existence``, and then its ``stability``.

``starred`` describes it without solving for it, and ``symbolic_weights`` finds a Lyapunov function.
"""
