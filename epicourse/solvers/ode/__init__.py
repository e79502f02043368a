"""Ordinary and impulsive equations (lessons 1 and 9).

Start with ``runge_kutta``. Its compiled loop is in ``ode_kernel``, one step is in ``tableau``,
and ``scipy_methods`` hands stiff problems to SciPy.
"""
