"""The values of a run, or of a model's formulas, at many times at once."""

import numpy as np

from ..core.checks import Array
from ..core.runs.piecewise import Piecewise
from .codegen import Compiled
from .kernel import AFTER, call, inline, kernel


def sample(dense: Piecewise, times: Array) -> Array:
    """Return ``dense(times)`` for increasing times, in one pass and with no temporary arrays."""
    out = np.empty((dense.coefficients.shape[2], times.size))
    _sample(np.ascontiguousarray(dense.knots), np.ascontiguousarray(dense.coefficients), times, out)
    if dense.end is not None:
        out[:, times * AFTER >= dense.knots[-1]] = dense.end[:, None]
    return out


def tabulate(code: Compiled, times: Array, x: Array, p: Array) -> Array:
    """Evaluate code at each time and column of ``x``. The result has one row a time."""
    out = np.empty((times.size, code.outputs))
    _tabulate(code.address, np.array(times), np.array(x.T, order="C"), p, out)
    return out


def jacobians(code: Compiled, times: Array, x: Array, p: Array, nudges: Array) -> Array:
    """Return difference quotients at each time and column of ``x``, with 0 for those that are not
    finite. The shape is (times, outputs, inputs), and ``nudges`` has one entry an input."""
    n = len(x)
    moved = x[:, :, None] + np.column_stack([np.zeros(n), np.diag(nudges)])[:, None]
    values = tabulate(code, np.repeat(times, n + 1), moved.reshape(n, -1), p)
    values = values.reshape(times.size, n + 1, -1)
    with np.errstate(all="ignore"):
        slopes = (values[:, 1:] - values[:, :1]).transpose(0, 2, 1) / nudges
    return np.where(np.isfinite(slopes), slopes, 0.0)


def eigenvalues(f: Compiled, t: float, y: Array, p: Array, least: float) -> Array:
    """Return those of the Jacobian, for states that count as no smaller than a share ``least`` of
    the largest."""
    nudges = 1e-7 * np.maximum(np.abs(y), least * np.abs(y).max() or 1.0)
    return np.linalg.eigvals(jacobians(f, np.array([t]), y[:, None], p, nudges)[0])


@inline
def walk(
    knots: Array, coefficients: Array, times: Array, first: int, last: int, out: Array
) -> None:
    """Go along the steps, and evaluate their polynomials by Horner's rule at some of the times."""
    step, (steps, terms, states) = 0, coefficients.shape
    for column in range(first, last):
        t = times[column]
        while step < steps - 1 and knots[step + 1] <= t * AFTER:
            step += 1
        width = knots[step + 1] - knots[step]
        theta = (t - knots[step]) / width if width > 0 else 1.0
        for i in range(states):
            value = 0.0
            for j in range(terms - 1, -1, -1):
                value = coefficients[step, j, i] + theta * value
            out[i, column] = value


@kernel
def _sample(knots: Array, coefficients: Array, times: Array, out: Array) -> None:
    walk(knots, coefficients, times, 0, times.size, out)


@kernel
def _tabulate(code: int, times: Array, x: Array, p: Array, out: Array) -> None:
    for k in range(times.size):
        call(code, times[k], x[k], p, out[k])
