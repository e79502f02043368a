"""How fast a model moves, which a fixed step must be short against.

The rates are measured along a *guide*: a rough adaptive solution of the deterministic part. They
are given for each stretch between the ``edges``, which are 0, the switches and the end.
"""

import numpy as np

from ...core.checks import Array
from ...core.runs.solution import Solution
from ..codegen import compile_for, compiled_rhs
from ..sampling import jacobians, tabulate
from ..switches.events import held

# The most that step × rate may be. At 0.4 Euler's method is off by a fifth in each factor e, and
# at 1.5 so is RK4 in each step.
LIMITS = {"euler": 0.4, "rk4": 1.5}
_SAMPLES = 32


def drift_rates(guide: Solution, edges: Array, negligible: float) -> tuple[Array, float]:
    """Return the largest |λ| of the Jacobian in each stretch, and at t = 0.

    For a rate below ``negligible`` a bound is returned, which spares the eigenvalues.
    """
    # Wide differences tame a root's slope at 0, but would step over what made a guide stiff.
    width = 1e-11 if guide.stats.get("stiff") else 1e-4
    times, nudges = _samples(guide, edges), width * _sizes(guide)
    rates = np.zeros(times.size)
    for inside, model in guide.in_force(times):
        t, p = times[inside], model.parameter_array()
        slopes = jacobians(compiled_rhs(model), t, guide.dense(t), p, nudges)
        if held(model):  # at a switch, the quotient to one side sees a jump and not a rate
            others = jacobians(compiled_rhs(model), t, guide.dense(t), p, -nudges)
            slopes = np.where(np.abs(others) < np.abs(slopes), others, slopes)
        rates[inside] = _radii(slopes, negligible)
    return _largest(rates, times, edges), float(rates[0])


def spiral_rate(guide: Solution) -> float:
    """Return the share by which Euler's method inflates an oscillation's square, per unit of step.

    With eigenvalues −a ± iω, a step h adds hω² to the growth rate of the squared amplitude. That
    adds up for as long as the oscillation lasts: the whole run, or about 1/2a.
    """
    model, n = guide.model, len(guide.states)
    if n == 1:
        return 0.0
    times = np.linspace(0, guide.t_end, int(np.clip(2e6 / n**3, 2, 8 * _SAMPLES)))
    f, p, nudges = compiled_rhs(model), model.parameter_array(), 1e-7 * _sizes(guide)
    roots = np.linalg.eigvals(jacobians(f, times, guide.dense(times), p, nudges))
    slowest = (roots.imag**2 / (1 / guide.t_end + 2 * np.abs(roots.real))).argmax(axis=1)
    roots = roots[np.arange(times.size), slowest]
    damping = np.abs(np.mean(roots.real * (roots.imag != 0)))
    return float(np.mean(roots.imag**2) / (1 / guide.t_end + 2 * damping))


def noise_rates(guide: Solution, edges: Array, negligible: float) -> Array:
    """Return σ² in each stretch, where the noise acts on differences of the state like σx dW.

    The differences are wide, since the slope of a root such as √I is infinite at 0.
    """
    model, times = guide.model, _samples(guide, edges)
    if not model.noise:
        return np.zeros(edges.size - 1)
    terms = [g.get(state, 0) for g in model.noise.values() for state in model.states]
    code, n = model.cached("noise terms", lambda: compile_for(model, terms)), len(model.states)
    slopes = jacobians(code, times, guide.dense(times), model.parameter_array(), _sizes(guide) / 10)
    slopes = slopes.reshape(times.size, -1, n, n)
    return _largest(_radii((slopes @ slopes).sum(axis=1), negligible), times, edges)


def forcing_rates(guide: Solution, edges: Array) -> Array:
    """Return how fast the forcing changes in each stretch: ω for sin ωt, 1/width for a pulse.

    That is ∫|∂f/∂t| / (1 + ∫|f|), with f relative to the size of the state then or soon after.
    """
    if guide.model.autonomous:
        return np.zeros(edges.size - 1)
    widths = np.diff(guide.dense.knots)
    times = guide.dense.knots[:-1] + 0.382 * widths  # out of step with any period
    soon = np.minimum(times + guide.t_end / 200, guide.t_end)
    x = guide.dense(times)
    sizes = np.maximum(np.abs(x), np.abs(guide.dense(soon))).T + 1e-9 * _sizes(guide)
    rates, changes = np.zeros((2, edges.size - 1, len(guide.states)))
    for inside, model in guide.in_force(times):
        t, h, p = times[inside], widths[inside], model.parameter_array()
        now, later = (tabulate(compiled_rhs(model), s, x[:, inside], p) for s in (t, t + h / 100))
        stretch = edges[1:-1].searchsorted(t)
        np.add.at(rates, stretch, np.nan_to_num(np.abs(now)) * h[:, None] / sizes[inside])
        np.add.at(changes, stretch, np.nan_to_num(np.abs(later - now)) * 100 / sizes[inside])
    return np.asarray((changes / (1 + rates)).max(axis=1))


def too_long(dt: float | Array, edges: Array, rates: Array, limit: float, what: str) -> str | None:
    """Return a warning if the step, in some stretch, is more than ``limit`` over the rate."""
    steps = np.minimum(dt, np.diff(edges))
    worst = int((steps * rates).argmax())
    if steps[worst] * rates[worst] <= 1.001 * limit:
        return None
    return (
        f"A step of {steps[worst]:.3g} is too long for {what} at the rate {rates[worst]:.3g}, so "
        f"the result may be far from the solution. Use a `dt` of {limit / rates[worst] / 40:.1g} "
        "or less."
    )


def _sizes(guide: Solution) -> Array:
    peaks = np.abs(guide.dense.at_knots()).max(axis=1)
    return np.where(peaks > 0, peaks, peaks.max() or 1.0)


def _samples(guide: Solution, edges: Array) -> Array:
    """Return 0 and some times spread like the guide's steps, with one in each stretch."""
    knots = guide.dense.knots
    count = int(np.clip(2e7 / len(guide.states) ** 3, 2, _SAMPLES))
    steps = np.arange(0, knots.size - 1, 1 + knots.size // count)
    changes = [(period.start + period.end) / 2 for period in guide.periods[:count]]
    stretches = (edges[:-1] + 1e-3 * np.diff(edges))[:: 1 + edges.size // (64 * count)]
    return np.concatenate([[0.0], (knots[steps] + knots[steps + 1]) / 2, changes, stretches])


def _radii(matrices: Array, negligible: float) -> Array:
    radii = np.nan_to_num(np.abs(matrices).sum(axis=1).max(axis=1), posinf=0.0)
    large = radii > negligible
    radii[large] = np.abs(np.linalg.eigvals(matrices[large])).max(axis=1)
    return np.asarray(radii)


def _largest(rates: Array, times: Array, edges: Array) -> Array:
    """Return the largest rate in each stretch; one with no sample gets the largest of all."""
    largest = np.full(edges.size - 1, -1.0)
    np.maximum.at(largest, edges[1:-1].searchsorted(times), rates)
    return np.where(largest < 0, rates.max(), largest)
