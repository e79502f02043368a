"""A fitting problem: the model's prediction as a function of the unknowns, and its local minima."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from ...core.checks import Array
from ...core.errors import EpicourseError, EpicourseWarning
from ...core.model import Model
from ...solvers.codegen import compiled_rhs
from ...solvers.sampling import eigenvalues
from ...solvers.solve import solve
from .likelihoods import Likelihood
from .observations import measure
from .unknowns import Unknown, assign

STEP = 1e-4  # of central differences in z: both their error and the solver's stay near 1e-7
RTOL = 1e-10
FLAT = 2e-6  # a relative singular value below this is the error of the differences
MAX_STEPS = 200
EXPLOSIVE = 300  # e-fold increases by the first observation


class Minimum(NamedTuple):
    """Where a search ended: coordinates, −2 log-likelihood and dispersion."""

    z: Array
    cost: float
    k: float
    converged: bool


class Problem:
    """The model, the unknowns and the observations that enter the likelihood.

    ``data`` is indexed by model time. ``options`` go to :func:`solve`.
    """

    def __init__(
        self,
        model: Model,
        unknowns: Sequence[Unknown],
        data: pd.DataFrame,
        likelihood: str,
        weights: Array,
        options: dict[str, Any],
    ) -> None:
        self.model, self.unknowns, self.options = model, list(unknowns), options
        self.names = [unknown.name for unknown in unknowns]
        self.lower, self.upper = np.array([unknown.limits for unknown in unknowns]).T
        self.measures = [measure(model, column) for column in data]
        self.times = data.index.to_numpy(dtype=float)
        self.weights, self.failure = weights, ""
        self.skips_explosive = False
        self.on_solve: Callable[[], object] | None = None
        values = data.to_numpy(dtype=float)
        self.used = ~np.isnan(values)
        # A model that is started at an observation has not predicted it.
        for j, column in enumerate(data):
            if column in model.states and column not in self.names:
                moved = self.at(np.clip(0.01, self.lower, self.upper)).initial[column]
                if moved == model.initial[column]:
                    self.used[:, j] &= (self.times > 0) | (values[:, j] != moved)
        each = np.broadcast_to(weights, values.shape)
        self.likelihood = Likelihood(likelihood, values[self.used], each[self.used])

    def values(self, z: Array) -> dict[str, float]:
        """Return the unknowns by name."""
        return {u.name: u.value(x) for u, x in zip(self.unknowns, z, strict=True)}

    def at(self, z: Array) -> Model:
        """Return the model with the unknowns set."""
        return assign(self.model, self.values(z))

    def predict(self, model: Model, times: Array) -> Array:
        """Return the measured quantities at these times, one row a time."""
        distinct, back = np.unique(times, return_inverse=True)
        options = self.options if model.order < 1 else self.options | {"dt": None, "rtol": RTOL}
        solution = solve(model, distinct[-1] or self.times[-1], t_eval=distinct, **options)
        return np.column_stack([take(solution) for take in self.measures])[back]

    def is_explosive(self, z: Array) -> bool:
        """Tell whether the start grows so fast that all is over long before the data begin.

        Such a model is slow to solve, and its cost says nothing of the way to a better one.
        """
        model = self.at(z)
        if "delay" in model.kinds:
            return False
        rhs, p = compiled_rhs(model), model.parameter_array()
        growth = eigenvalues(rhs, 0.0, model.start(), p, least=1e-6).real.max()
        return bool(growth * self.times[self.times > 0].min() > EXPLOSIVE)

    def mean(self, z: Array) -> Array:
        """Return the prediction of each observation, or NaN where the model cannot be solved."""
        if self.on_solve:
            self.on_solve()
        try:
            if self.skips_explosive and self.is_explosive(z):
                return np.full(self.likelihood.y.size, np.nan)
            quiet = warnings.catch_warnings(action="ignore", category=EpicourseWarning)
            with quiet, np.errstate(all="ignore"):
                mean = self.predict(self.at(z), self.times)[self.used]
            if np.abs(mean).max() < 1e100:
                return mean
            self.failure = self.failure or "A measured quantity is infinite or undefined."
        except EpicourseError as error:
            self.failure = self.failure or str(error)
        return np.full(self.likelihood.y.size, np.nan)

    def judge(self, z: Array, converged: bool = True) -> Minimum:
        """Return the cost and the dispersion at a point; infinite if the model cannot be solved."""
        mean = self.mean(z)
        if np.isnan(mean).any():
            return Minimum(z, np.inf, np.inf, False)
        return Minimum(z, *self.likelihood.least_cost(mean), converged)

    def cost(self, z: Array) -> float:
        """Return −2 log-likelihood, which is infinite where the model cannot be solved."""
        return self.judge(z).cost

    def slopes(self, f: Callable[[Array], Array], z: Array, which: Sequence[int]) -> Array:
        """Differentiate ``f`` by central differences; one-sided at a bound or a failure.

        SciPy's own differences cannot step round a point at which the model has no solution.
        """

        def beside(j: int, sign: int) -> tuple[float, Array]:
            moved = z.copy()
            moved[j] += sign * min(STEP, (self.upper[j] - self.lower[j]) / 4)
            if self.lower[j] < moved[j] < self.upper[j] and not np.isnan(value := f(moved)).any():
                return moved[j], value
            return z[j], f(z)

        columns = []
        for j in which:
            (right, above), (left, below) = beside(j, 1), beside(j, -1)
            columns.append((above - below) / (right - left or 1))
        return np.column_stack(columns)

    def minimise(self, start: Array, fixed: Sequence[int] = ()) -> Minimum:
        """Descend from ``start``, with the ``fixed`` coordinates held."""
        free = [j for j in range(start.size) if j not in fixed]
        margin = np.minimum(0.02, (self.upper - self.lower) / 4)
        z = start.copy()
        z[free] = np.clip(z, self.lower + margin, self.upper - margin)[free]
        found = self.judge(z)
        if np.isinf(found.cost) or not free:
            return found
        # The dispersion is orthogonal to the means, so taking turns converges quickly.
        for _ in range(30):
            before, found = found, self._descend(found.z, free, found.k)
            if self.likelihood.name != "negative binomial" or before.cost - found.cost < 1e-5:
                break
        return found

    def _descend(self, start: Array, free: list[int], k: float) -> Minimum:
        law = self.likelihood
        size = np.sqrt(law.floor() * 1e14) if law.name == "normal" and law.y.any() else 1.0

        def point(shift: Array) -> Array:
            z = start.copy()
            z[free] += shift
            return z

        def residuals(z: Array) -> Array:
            return law.residuals(self.mean(z), k) / size

        # The trust region shrinks when a trial gives NaN, so a failed solve only shortens a step.
        with np.errstate(all="ignore"):
            found = least_squares(
                lambda shift: np.append(residuals(point(shift)), np.zeros(len(free))),
                np.zeros(len(free)),
                lambda shift: _anchored(self.slopes(residuals, point(shift), free)),
                bounds=((self.lower - start)[free], (self.upper - start)[free]),
                ftol=1e-11,
                xtol=1e-10,
                gtol=1e-15,
                max_nfev=MAX_STEPS,
            )
        return self.judge(point(found.x), converged=bool(found.status > 0))


def _anchored(slopes: Array) -> Array:
    """Add rows that resist a step in any direction in which the fit does not change.

    Without them, rounding drives unidentifiable values off to absurd sizes. The new rows have no
    residual, so they move no minimum.
    """
    sizes = np.linalg.norm(slopes, axis=0)
    scales = np.where(sizes > 0, sizes, 1.0)
    _, singular, right = np.linalg.svd(slopes / scales, full_matrices=False)
    flat = np.linalg.qr((right[singular <= FLAT] / scales).T)[0]
    return np.vstack([slopes, sizes.max() * flat @ flat.T])
