"""The first Lyapunov coefficient of a Hopf point, in any dimension (lesson 18).

References
----------
Kuznetsov (2004), Elements of Applied Bifurcation Theory, 3rd edition, section 5.4.
"""

from collections.abc import Mapping
from itertools import permutations
from math import nan, prod

import numpy as np
from scipy.linalg import eig

from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.symbolic import evaluate
from ..equilibria.reduction import reduce
from ..linearisation import active_states, partials

CANCELLED = 1e-8  # a sum this small beside its terms has no sign that can be trusted


def first_lyapunov(model: Model, state: Mapping[str, float], frequency: float) -> float:
    """Return ℓ₁ at an equilibrium with the eigenvalues ±i·frequency: negative if supercritical.

    The eigenvector q has length 1, in the states that :func:`reduce` keeps. The result is 0 if
    the terms cancel, and NaN if a third derivative is infinite or another eigenvalue is 0.
    """
    small = reduce(model).model
    point = {small.symbols[name]: state[name] for name in active_states(small)}
    n, formulas = len(point), partials(small, 3, small.values)
    try:
        slopes = {key: evaluate(f, point, "A derivative") for key, f in formulas.items()}
    except EpicourseError:
        return nan

    def form(*vectors: np.ndarray) -> np.ndarray:
        """Return the derivative of the rates along each of these vectors in turn."""
        result = np.zeros(n, complex)
        for (row, columns), value in slopes.items():
            if len(columns) == len(vectors):
                for order in set(permutations(columns)):
                    result[row] += value * prod(v[k] for v, k in zip(vectors, order, strict=True))
        return result

    jacobian = np.transpose([form(unit).real for unit in np.eye(n)])
    values, left, right = eig(jacobian, left=True)
    critical = np.abs(values - 1j * frequency).argmin()
    p, q, omega = left[:, critical], right[:, critical], values[critical].imag
    if np.abs(values).min() < 1e-10 * omega:
        return nan
    shift = -np.linalg.solve(jacobian, form(q, q.conj()))
    harmonic = np.linalg.solve(2j * omega * np.eye(n) - jacobian, form(q, q))
    cubic = np.array([form(q, q, q.conj()), 2 * form(q, shift), form(q.conj(), harmonic)])
    terms = cubic * p.conj() / np.vdot(p, q)
    total = terms.sum().real
    return float(total / (2 * omega)) if abs(total) > CANCELLED * np.abs(terms).sum() else 0.0
