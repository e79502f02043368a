"""A fitted model, with its intervals, its forecasts and its scores."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

from ...core import checks
from ...core.checks import Array
from ...core.errors import EpicourseError
from ...core.parser import canonical
from ...core.report import Report, escape, latex, number, table
from ...core.symbolic import evaluate
from ..scores import mape, theil
from .likelihoods import METHODS
from .observations import Clock, as_index
from .problem import Minimum, Problem
from .profile import Profile, profile
from .uncertainty import Uncertainty


class Fit(Report):
    """The result of :func:`fit`.

    Attributes
    ----------
    parameters : dict
        The estimates, by name.
    model : Model
        The model with the estimates in place.
    intervals : dict
        The ``(low, high)`` Wald interval of each estimate. For one that is not identifiable or
        sits on a bound, this is its whole range.
    converged : bool
    notes : tuple of str
        Every reason to distrust the estimates or their intervals.
    sum_of_squares, log_likelihood : float
        Of the fitted rows. The sum of squares is weighted if weights were given.
    dispersion : float
        The k of a negative binomial fit, whose variance is m + m²/k; otherwise infinite.
    data : DataFrame
        All the rows. The last ``holdout`` of them took no part in the fit.

    Examples
    --------
    >>> growth = ec.Model({"I": "r*I"}, parameters={"r": 1}, initial={"I": 1})
    >>> result = ec.fit(growth, ec.datasets.influenza_1978().loc[:5], ["r"], holdout=1)
    >>> print(f"{result.parameters['r']:.2f} {result.scores.loc['I', 'mape']:.0%}")
    1.08 0%
    """

    def __init__(
        self,
        problem: Problem,
        minima: Sequence[Minimum],
        data: pd.DataFrame,
        clock: Clock,
        level: float,
    ) -> None:
        best = minima[0]
        self._problem, self._around = problem, Uncertainty(problem, best, level)
        around, law = self._around, problem.likelihood
        self.data, self.clock, self.level = data, clock, level
        self.holdout = len(data) - problem.times.size
        self.parameters = problem.values(around.z)
        self.model = problem.at(around.z)
        self.intervals = {name: around.interval(j) for j, name in enumerate(problem.names)}
        self.converged, self.likelihood, self.dispersion = around.converged, law.name, best.k
        self.log_likelihood = -best.cost / 2
        self.sum_of_squares = float(np.sum(law.weights * (law.y - around.mean) ** 2))
        self._doubts = around.doubts(minima[1:])
        self.notes = (*self._doubts, *around.remarks())

    def predict(self, times: Any = None) -> pd.DataFrame:
        """Return the model's value of each column at these times or dates, or at the data's."""
        index = self.data.index if times is None else as_index(times)
        values = self._problem.predict(self.model, self.clock.times(index))
        return pd.DataFrame(values, index=index, columns=self.data.columns)

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """The data less the model, in every row."""
        return self.data - self.predict().to_numpy()

    @cached_property
    def standardised_residuals(self) -> pd.DataFrame:
        """The residuals divided by the standard deviation that the likelihood gives each."""
        law = self._problem.likelihood
        if law.name != "normal":
            return self.residuals / law.spread(self.predict().to_numpy(), self.dispersion)
        return self.residuals * np.sqrt(self._problem.weights) / self._around.sigma

    @property
    def correlation(self) -> pd.DataFrame:
        """The correlations of the estimates; blank for any that is on a bound or unidentifiable."""
        names = self._problem.names
        return pd.DataFrame(self._around.correlation(), index=names, columns=names)

    @cached_property
    def scores(self) -> pd.DataFrame:
        """``mape`` and ``theil`` of each series on the held-out rows, as fractions.

        A score that would divide by zero is blank, and the display calls it undefined.
        """
        if not self.holdout:
            raise EpicourseError("No rows were held out. Fit again with, say, `holdout=5`.")
        seen, forecast = self.data.iloc[-self.holdout :], self.predict().iloc[-self.holdout :]
        rows = []
        for column in seen:
            known = seen[column].notna().to_numpy()
            y, predicted = seen[column].to_numpy()[known], forecast[column].to_numpy()[known]
            relative = mape(y, predicted) if y.size and y.all() else np.nan
            rows.append([relative, theil(y, predicted) if y.any() else np.nan])
        return pd.DataFrame(rows, index=seen.columns, columns=["mape", "theil"])

    def interval(self, expression: Any) -> tuple[float, float]:
        """Return the interval of an expression in the parameters, such as ``"beta/gamma"``.

        It comes from the delta method, on a logarithmic scale for a product or quotient of
        positive numbers. A state stands for its initial value.
        """
        if isinstance(expression, str) and expression in self.intervals:
            return self.intervals[expression]
        problem, around = self._problem, self._around
        formula = self.model.parse(expression)

        def numbers(z: Array) -> dict[sp.Symbol, float]:
            model = problem.at(z)
            return model.values | dict(zip(model.state_symbols, model.start(), strict=True))

        def value(z: Array) -> Array:
            return np.array([evaluate(formula, numbers(z), f"`{expression}`")])

        try:
            centre = float(value(around.z)[0])
        except EpicourseError:
            if not (edge := [problem.names[j] for j in around.on_bound]):
                raise
            raise EpicourseError(
                f"`{expression}` is not finite at the estimate, where `{edge[0]}` sits on its "
                "bound. The data give it no interval."
            ) from None
        half = around.quantile * around.error(around.slopes(value, 1)[0])
        signed = {u.name for u in problem.unknowns if not u.logarithmic}
        positive = {
            symbol: sp.Dummy(positive=True)
            for symbol, x in numbers(around.z).items()
            if x > 0 and symbol.name not in signed
        }
        if centre > 0 and formula.xreplace(positive).is_positive:
            with np.errstate(over="ignore"):
                factor = float(np.exp(half / centre))
            return centre / factor, centre * factor
        return centre - half, centre + half

    def profile(self, name: str) -> Profile:
        """Return the profile likelihood of one estimate, and the interval that it gives."""
        names = self._problem.names
        known = checks.one_of(canonical(name), names, "among the estimates")
        return profile(self._around, names.index(known))

    def _markdown(self) -> str:
        around, law = self._around, self._problem.likelihood
        rows = []
        for j, (name, value) in enumerate(self.parameters.items()):
            at_start = "(0)" if name in self.model.states else ""
            label = f"${latex(sp.Symbol(name), self.model)}{at_start}$"
            low, high = self.intervals[name]
            estimate, interval = number(value, 4), f"{number(low, 3)} to {number(high, 3)}"
            if number(low, 2) == number(high, 2):
                interval = f"{number(low, 4)} to {number(high, 4)}"
            if j in around.on_bound:
                interval = "on a bound"
            elif np.isinf(around.errors[j]):
                estimate, interval = "not identifiable", "unbounded"
            rows.append([label if name in self.model.symbols else name, estimate, interval])
        title = f"**Fit** to {law.y.size} observations by {METHODS[law.name]}"
        if law.name == "normal":
            exact = self.sum_of_squares < 100 * law.floor()
            title += f"; residual standard deviation {0 if exact else number(around.sigma, 3)}"
        elif law.name == "negative binomial":
            title += f"; dispersion $k = {latex(float(self.dispersion), digits=2)}$"
        parts = [title, table(["", "estimate", f"{100 * self.level:g} % interval"], rows)]
        if self.holdout:
            scores = [
                [escape(column), *("undefined" if np.isnan(x) else f"{100 * x:.2f} %" for x in row)]
                for column, row in zip(self.data, self.scores.to_numpy(), strict=True)
            ]
            held = f"{self.holdout} held-out row{'s' if self.holdout > 1 else ''}"
            parts.append(table([held, "MAPE", "Theil"], scores))
        return "\n\n".join([*parts, *self.notes])
