"""The textbook predictor–corrector for Caputo equations. It is explicit, and its cost is quadratic.

Diethelm, Ford and Freed (2002), *A predictor–corrector approach for the numerical solution of
fractional differential equations*.
"""

import math

import numpy as np

from ...core.checks import Array
from ...core.model import Model
from ...core.runs.piecewise import Piecewise
from ...core.runs.solution import Solution
from .. import failures
from ..codegen import compiled_rhs
from ..kernel import AFTER, BEFORE
from ..options import Options
from .fractional_kernel import pece
from .mesh import Span, fastest_rate

MAX_WORK = 1e11  # steps² × states
MAX_UNEVEN_WORK = 1e9  # steps², for a run that is cut by switches
# A decaying mode λ grows under the method once hᵠ|λ| passes Γ(q + 2), and is far off before that.
SAFE_SHARE = 0.7
REMEDY = "Use a smaller `dt`, or leave out `method` to get the implicit one."


def solve_pece(model: Model, spans: list[Span], options: Options) -> Solution:
    """Solve with steps no longer than ``options.dt``, which are equal within each of the spans."""
    dt, q = options.fixed_step("The predictor–corrector"), model.order
    work = MAX_WORK / len(model.states) if len(spans) == 1 else MAX_UNEVEN_WORK
    limit = int(math.sqrt(work))
    failures.step_count(spans[-1].end, dt, limit)
    parts = [np.linspace(a, b, failures.step_count(b - a, dt, limit) + 1)[1:] for a, b, *_ in spans]
    t = np.concatenate([[0.0], *parts])
    within = [span for span, part in zip(spans, parts, strict=True) for _ in part]
    y = _with_equal_steps(model, t) if len(spans) == 1 else _with_any_steps(model, t, within)
    steps = t.size - 1
    h = max((span.end - span.start) / part.size for span, part in zip(spans, parts, strict=True))
    stats = {"method": "the predictor–corrector", "steps": steps, "dt": h}
    solution = Solution(model, Piecewise.linear(t, y), stats)

    # The early steps are looked at more closely, because that is where the solution changes most.
    looks = np.append(np.geomspace(1, steps + 1, 12) - 1, np.linspace(0, steps, 24))
    looks = (
        np.append(looks, t.searchsorted([span.start for span in spans[:24]])).round().astype(int)
    )
    widths = np.append(np.diff(t), h)
    reach = max(widths[k] ** q * fastest_rate(model, float(t[k]), y[k]) for k in np.unique(looks))
    if reach > SAFE_SHARE * math.gamma(q + 2):
        solution.doubts = (
            f"A step of {h:g} is unsafe for the predictor–corrector at order {q:g}, so the result "
            f"may be far from the solution: h^q times the model's fastest rate reaches "
            f"{reach:.2g}, and should stay well below {math.gamma(q + 2):.2g}. {REMEDY}",
        )
    return solution


def _with_any_steps(model: Model, t: Array, within: list[Span]) -> Array:
    """Return the states at these times. The weights are worked out afresh for each step."""
    q, y, h = model.order, np.tile(model.start(), (t.size, 1)), np.diff(t)
    early, late = np.zeros((2, *y.shape))  # f at the start and the end of each step; it may jump
    for k, (_, _, f, p) in enumerate(within, 1):
        early[k - 1] = f(t[k - 1] * AFTER, y[k - 1], p)
        lag = t[k] - t[: k + 1]
        power = lag**q / math.gamma(q + 1)
        whole = -np.diff(power)
        share = np.clip(-np.diff(power * lag) / ((q + 1) * h[:k]) - power[1:], 0, whole)
        with np.errstate(all="ignore"):
            late[k - 1] = f(t[k] * BEFORE, y[0] + whole @ early[:k], p)
            y[k] = y[0] + (whole - share) @ early[:k] + share @ late[:k]
        if not np.isfinite(y[k]).all():
            raise failures.breakdown(model, t[k - 1], y[k - 1], late[k - 1], REMEDY)
        late[k - 1] = f(t[k] * BEFORE, y[k], p)
    return y


def _with_equal_steps(model: Model, t: Array) -> Array:
    """Return the states at these times. A weight depends only on how many steps back it lies.

    So one table of weights serves the whole run, far more quickly than :func:`_with_any_steps`.
    """
    q, start, f, p = model.order, model.start(), compiled_rhs(model), model.parameter_array()
    steps, h = t.size - 1, t[-1] / (t.size - 1)
    y, slopes = np.empty((steps + 2, start.size)), np.empty((start.size, steps + 1))
    y[0], slopes[:, 0] = start, f(0.0, start, p)
    if not np.isfinite(slopes[:, 0]).all():
        raise failures.breakdown(model, 0.0, start, slopes[:, 0])
    weights, chunk = _weights(q, h, steps), 1 + 100_000_000 // slopes.size
    for first in range(1, steps + 1, chunk):
        last = min(first + chunk, steps + 1)
        reached = pece(f.address, p, h, weights, y, slopes, first, last)
        if reached < last:
            raise failures.breakdown(model, t[reached - 1], y[reached - 1], y[-1], REMEDY)
    return y[:-1]


def _weights(q: float, h: float, steps: int) -> Array:
    """Return the weights in the layout of the kernel."""
    lag, c = np.arange(steps + 2.0), h**q / math.gamma(q + 2)
    rise = np.diff(lag ** (q + 1))
    weights = np.zeros((3, steps + 1))
    weights[0, 1:] = c * (q + 1) * np.diff(lag**q)[-2::-1]
    weights[1, 1:] = c * np.diff(rise)[::-1]
    weights[2] = c * np.append(1, (q + 1) * lag[1:-1] ** q - rise[:-1])
    return weights
