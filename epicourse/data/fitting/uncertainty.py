"""How well the data determine the unknowns, judged from the model linearised at the best fit."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import stats

from ...core.checks import Array
from ...core.report import number
from .likelihoods import TINY
from .multistart import TIE
from .problem import FLAT, Minimum, Problem

LEAK = 1e-3  # a larger share of a gradient along a flat direction is not rounding
WIDE = 100.0  # the ratio of an interval's ends beyond which it says next to nothing


class Uncertainty:
    """The Fisher information at ``best``, split into what the data determine and what they do not.

    Attributes
    ----------
    z : array
        The coordinates of the estimate; exactly on a bound where that fits as well.
    on_bound : list of int
        The unknowns that sit on a bound. They are held there in the intervals of the others.
    errors : array
        The standard error of each coordinate, infinite if it is on a bound or not identifiable.
    """

    def __init__(self, problem: Problem, best: Minimum, level: float) -> None:
        self.problem, self.best, self.level = problem, best, level
        law, count = problem.likelihood, best.z.size
        self.z = best.z.copy()
        self.on_bound: list[int] = []
        for j in range(count):
            if (end := self._bound_reached(j)) is not None:
                self.z[j] = end
                self.on_bound.append(j)
        self.mean = problem.mean(self.z)
        spread = law.spread(self.mean, best.k)
        self.pearson = (law.y - self.mean) / spread
        self.quantile = law.quantile(level, count)
        self.sigma = np.sqrt(law.variance(self.mean, count))

        slopes = self.slopes(problem.mean, law.y.size) / spread[:, None]
        sizes = np.linalg.norm(slopes, axis=0)
        idle = sizes <= 1e-7 * np.linalg.norm(np.maximum(np.abs(self.mean), np.abs(law.y)) / spread)
        slopes[:, idle], sizes[idle] = 0.0, 1.0
        left, singular, right = np.linalg.svd(slopes / sizes, full_matrices=False)
        seen = singular > FLAT
        self._root = self.sigma * right[seen] / singular[seen, None] / sizes
        self._flat = np.linalg.qr((right[~seen] / sizes).T)[0].T
        self.errors = np.array([self.error(unit) for unit in np.eye(count)])
        # At a minimum the residuals are orthogonal to the slopes (Bates and Watts, 1981).
        offset = np.linalg.norm(left[:, singular > 1e-3].T @ self.pearson) / self.sigma
        self.converged = bool(best.converged and offset < 0.5)

    def slopes(self, f: Callable[[Array], Array], outputs: int) -> Array:
        """Differentiate ``f`` at the estimate, with the unknowns that sit on a bound held there."""
        slopes = np.zeros((outputs, self.z.size))
        if free := [j for j in range(self.z.size) if j not in self.on_bound]:
            slopes[:, free] = self.problem.slopes(f, self.z, free)
        return slopes

    def error(self, gradient: Array) -> float:
        """Return the standard error of a quantity with this gradient in z."""
        if np.linalg.norm(self._flat @ gradient) > LEAK * np.linalg.norm(gradient):
            return np.inf
        return float(np.linalg.norm(self._root @ gradient))

    def interval(self, j: int) -> tuple[float, float]:
        """Return the Wald interval of an unknown; all its range if the data do not narrow it."""
        unknown, half = self.problem.unknowns[j], self.quantile * self.errors[j]
        if np.isinf(half):
            return unknown.lower, unknown.upper
        if unknown.logarithmic:
            return unknown.value(self.z[j] - half), unknown.value(self.z[j] + half)
        value, half = unknown.value(self.z[j]), half * unknown.scale * float(np.cosh(self.z[j]))
        return float(max(value - half, unknown.lower)), float(min(value + half, unknown.upper))

    def correlation(self) -> Array:
        """Return the correlations of the estimates; NaN for those without a standard error."""
        errors = np.where(np.isinf(self.errors), np.nan, self.errors)
        return np.asarray(self._root.T @ self._root / np.outer(errors, errors))

    def doubts(self, others: Sequence[Minimum]) -> list[str]:
        """Return the reasons to distrust the estimates themselves."""
        problem, names = self.problem, self.problem.names
        doubts = []
        if not self.converged:
            doubts.append(
                "The fit has not converged: the search stopped short of a minimum. Start from "
                "better values, narrow the `bounds`, or estimate fewer quantities."
            )
        for j in self.on_bound:
            doubts.append(
                f"`{names[j]}` sits on its bound, {number(problem.values(self.z)[names[j]])}, so "
                "the other intervals take it as known. Widen its `bounds` if values beyond make "
                f'sense, or see `profile("{names[j]}")`.'
            )
        if flat := [j for j, x in enumerate(self.errors) if np.isinf(x) and j not in self.on_bound]:
            doubts.append(
                f"Not identifiable from these data: {_listed(names, flat)}. Other values fit as "
                "well; `profile` shows which. Fix one from other knowledge, or measure more."
            )
        wide = [
            j
            for j, unknown in enumerate(problem.unknowns)
            if unknown.logarithmic and np.log(WIDE) < 2 * self.quantile * self.errors[j] < np.inf
        ]
        if wide:
            doubts.append(
                f"Barely identifiable from these data: {_listed(names, wide)}. The uncertainty "
                f"spans more than a factor of {WIDE:g}; `profile` shows what the data do say."
            )
        cutoff = problem.likelihood.cutoff(self.level, len(names))
        for other in others:
            far = np.abs(other.z - self.best.z) > 2 * self.quantile * self.errors + 1e-3
            if other.cost < self.best.cost + cutoff and far.any() and not doubts:
                where = ", ".join(
                    f"{k} = {number(v, 3)}" for k, v in problem.values(other.z).items()
                )
                doubts.append(
                    f"Not identifiable globally: {where} fits about as well, and the intervals "
                    "leave it out. Choose between the two with `bounds`."
                )
        law = problem.likelihood
        if law.name != "normal" and ((self.mean <= TINY) & (law.y > 0)).any():
            doubts.append(
                "The model predicts 0 or less where a positive count was seen, which this "
                "likelihood rules out. Check the initial values."
            )
        return doubts

    def remarks(self) -> list[str]:
        """Return the signs that the errors are not as the intervals assume."""
        law, remarks = self.problem.likelihood, []
        spare, squares = law.y.size - self.z.size, float(np.sum(self.pearson**2))
        if law.name == "poisson" and stats.chi2.sf(squares, spare) < 0.001:
            remarks.append(
                f"The variance of the counts is {number(squares / spare, 2)} times a Poisson "
                'variance, so the intervals are too narrow. Try `likelihood="negative binomial"`.'
            )
        series = np.nonzero(self.problem.used)[1]
        runs = [self.pearson[series == j] for j in np.unique(series)]
        if squares > 100 * law.floor():
            lagged = sum(float(run[1:] @ run[:-1]) for run in runs) / squares
            if lagged * np.sqrt(law.y.size) > stats.norm.ppf(0.99):
                remarks.append(
                    f"Neighbouring residuals are alike (correlation {lagged:.2f}). The intervals "
                    "assume independent errors, and are probably too narrow."
                )
        return remarks

    def _bound_reached(self, j: int) -> float | None:
        """Return a bound that fits as well, unless the unknown makes no difference at all."""
        problem, best = self.problem, self.best

        def rise(value: float) -> float:
            z = self.z.copy()
            z[j] = value
            return problem.cost(z) - best.cost

        lower, upper = problem.lower[j], problem.upper[j]
        if abs(best.z[j] - lower) < 1e-4:
            return lower
        if problem.unknowns[j].lower == 0 and rise(lower) < TIE:
            inside = min(max(best.z[j] + 1, 0.0), upper)
            if abs(rise(inside)) > TIE:
                return lower
        return upper if abs(best.z[j] - upper) < 1e-4 else None


def _listed(names: Sequence[str], which: Sequence[int]) -> str:
    return ", ".join(f"`{names[j]}`" for j in which)
