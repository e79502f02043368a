"""Measuring the strong and the weak order of a method, on shared Brownian paths."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...core import checks
from ...core.checks import Array
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.report import Report, escape, number, table
from ...core.runs.solution import observe
from ...core.view import require_model
from ...solvers.simulate import METHODS, checked_method, checked_seed, require_room
from ...solvers.stochastic import sde
from ...solvers.stochastic.schemes import scheme

REFINEMENT = 32
MAX_FINE_STEPS = 2**22


class Errors(NamedTuple):
    """One kind of error at each step, and the order fitted to those that stand out of the noise."""

    values: Array
    standard_errors: Array
    resolved: Any
    order: float | None
    order_error: float | None


@dataclass(frozen=True, repr=False)
class OrderStudy(Report):
    """The result of :func:`order_study`.

    Attributes
    ----------
    dt : array
        The steps.
    strong, weak
        E|Xₕ − X| and |E(Xₕ − X)| at the end of the run. Each has ``values`` and
        ``standard_errors`` for the steps, and the slope ``order`` with its standard error
        ``order_error``. The slope is ``None`` unless three errors are ``resolved``: above both
        round-off and three standard errors.
    """

    model: Model
    method: str
    quantity: str
    reference: str
    paths: int
    dt: Array
    strong: Errors
    weak: Errors

    def _markdown(self) -> str:
        def cell(errors: Errors, k: int) -> str:
            if not errors.resolved[k]:
                return "not resolved"
            return f"{number(errors.values[k], 3)} ± {number(errors.standard_errors[k], 1)}"

        def order(errors: Errors) -> str:
            if errors.order is None:
                return "too few resolved"
            return f"{errors.order:.2f} ± {max(errors.order_error or 0, 0.01):.2f}"

        rows = [
            [number(h), cell(self.strong, k), cell(self.weak, k)] for k, h in enumerate(self.dt)
        ]
        rows.append(["**order**", order(self.strong), order(self.weak)])
        title = (
            f"**{self.method}**: errors in {escape(self.quantity)} against {self.reference}, on "
            f"{self.paths:,} paths, ± one standard error"
        )
        return f"{title}\n\n{table(['step', 'strong error', 'weak error'], rows)}"


def order_study(
    model: Model,
    t_end: float,
    quantity: Any = None,
    *,
    method: str = "euler",
    steps: Any = (16, 32, 64, 128, 256),
    exact: Any = None,
    paths: int = 5000,
    seed: int | None = 0,
) -> OrderStudy:
    """Measure how the error at ``t_end`` falls with the step. All runs share their Brownian paths.

    Parameters
    ----------
    quantity
        A state or an expression, which is the test function of the weak error. By default the
        first state.
    method
        ``"euler"`` or ``"milstein"``.
    steps
        Three or more numbers of steps, each a divisor of the largest.
    exact
        The true value of the quantity, in ``t``, the parameters and the Brownian motions. Without
        it the reference is a run with 32 times the most steps, by Milstein's method if it applies.

    References
    ----------
    Higham (2001), *An algorithmic introduction to numerical simulation of stochastic differential
    equations*.

    Examples
    --------
    >>> growth = ec.models.geometric_brownian()
    >>> study = ec.order_study(growth, 1, exact="exp((r - sigma^2/2)*t + sigma*W)")
    >>> round(study.strong.order, 1)
    0.5
    """
    require_model(model, "order_study")
    t_end, paths = checks.positive(t_end, "`t_end`"), checks.whole(paths, "`paths`", least=2)
    method, key = checked_method(model, method), checked_seed(seed)
    if method == "gillespie" or not model.noise:
        raise EpicourseError(
            'An order study needs a model with noise, and the method "euler" or "milstein".'
        )
    listed = checks.vector(steps, "`steps`").tolist()
    counts = sorted({checks.whole(count, "A number of steps") for count in listed})
    finest = counts[-1] * (REFINEMENT if exact is None else 1)
    if len(counts) < 3 or math.lcm(*counts) != counts[-1] or finest > MAX_FINE_STEPS:
        raise EpicourseError(
            "`steps` needs three or more numbers that divide the largest, such as [16, 32, 64], "
            f"and the finest run may have at most {MAX_FINE_STEPS:,} steps."
        )
    require_room(model, paths, 3 * len(counts))
    quantity, end = model.states[0] if quantity is None else quantity, np.array([t_end])

    def final(system: Model, what: Any, count: int, how: str) -> Array:
        run = sde.run(system, t_end, end, t_end / count, paths, key, how, substeps=finest // count)
        with np.errstate(all="ignore"):
            values = observe(system, what, end, run.y)[:, 0]
        if not np.isfinite(values).all():
            raise EpicourseError(
                f"With {count} steps `{what}` is not a finite number on some paths. Use more "
                "steps, or a quantity that is defined everywhere."
            )
        return values

    if exact is None:
        best = "milstein" if _commutes(model) else "euler"
        truth = final(model, quantity, finest, best)
        reference = f"{METHODS[best]} with {finest:,} steps"
    else:
        truth, reference = final(_motions(model), exact, finest, "euler"), "the exact solution"
    gaps = np.array([final(model, quantity, count, method) for count in counts]) - truth
    dt, round_off = t_end / np.array(counts), 1e-11 * float(np.abs(truth).mean())
    strong, weak = _errors(dt, np.abs(gaps), round_off), _errors(dt, gaps, round_off)
    return OrderStudy(model, METHODS[method], str(quantity), reference, paths, dt, strong, weak)


def _commutes(model: Model) -> bool:
    try:
        scheme(model, "milstein")
    except EpicourseError:
        return False
    return True


def _motions(model: Model) -> Model:
    """Return a model whose states are this model's Brownian motions."""
    zeros = dict.fromkeys(model.noise, 0)
    noise = {f"d{motion}": {motion: 1} for motion in model.noise}
    return Model(zeros, model.values, zeros, noise=noise)


def _errors(dt: Array, gaps: Array, round_off: float) -> Errors:
    """Average ``gaps``, of shape (steps, paths), and fit a line to the logarithms."""
    root = math.sqrt(gaps.shape[1])
    means, spread = gaps.mean(axis=1), gaps.std(axis=1, ddof=1) / root
    resolved = np.abs(means) > np.maximum(3 * spread, round_off)
    if resolved.sum() < 3:
        return Errors(np.abs(means), spread, resolved, None, None)
    x = np.log(dt[resolved]) - np.log(dt[resolved]).mean()
    weights = x / (x @ x)
    # The errors at different steps are correlated, so each path's share of the slope is followed.
    shares = (weights / means[resolved]) @ gaps[resolved]
    order = float(weights @ np.log(np.abs(means[resolved])))
    return Errors(np.abs(means), spread, resolved, order, float(shares.std(ddof=1) / root))
