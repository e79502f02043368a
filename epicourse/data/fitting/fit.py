"""Estimating a model's numbers from data."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...core import checks
from ...core.checks import Array
from ...core.errors import EpicourseError, EpicourseWarning
from ...core.model import Model
from ...core.view import require_model
from .fitted import Fit
from .likelihoods import METHODS
from .multistart import search
from .observations import Clock, tidy
from .problem import Problem
from .unknowns import ORDER, read_unknowns

MAX_UNKNOWNS = 30
MAX_STARTS = 1000


def fit(
    model: Model,
    data: pd.DataFrame,
    unknowns: Iterable[str],
    *,
    likelihood: str = "normal",
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    weights: Mapping[str, float] | None = None,
    holdout: int = 0,
    starts: int = 4,
    seed: int = 0,
    level: float = 0.95,
    origin: Any = None,
    policy: Any = None,
    dt: float | None = None,
) -> Fit:
    """Estimate parameters and initial values by maximum likelihood.

    An :class:`EpicourseWarning` says so if the search has not converged, or if an estimate sits
    on a bound or is not identifiable.

    Parameters
    ----------
    model
        An ordinary, delay, impulsive or fractional model. The search starts from its values.
    data
        Each column names a state, a definition or an expression: ``"I"``, ``"rho*I"``,
        ``"C - C(t - 1)"``. A numeric index is model time; with dates the first is t = 0. Missing
        values are skipped.
    unknowns
        The names to estimate: parameters, states (for their initial values) and ``"order"``.
    likelihood
        ``"normal"``, which is least squares; for counts ``"poisson"`` or ``"negative binomial"``.
    bounds
        ``(lowest, highest)`` by name, with ``None`` for no limit. By default a positive parameter
        and the initial value of a population stay non-negative.
    weights
        For least squares, the factor on each column's squared errors; ideally 1/variance.
    holdout
        How many of the last rows to keep out of the fit and score it on.
    starts, seed
        How many searches to run, and the seed from which all but the first are placed.
    level
        The confidence level of the intervals.
    origin
        The date of t = 0, if it is not that of the first row; or its number, such as a year.
    policy, dt
        As in :func:`solve`; ``dt`` is the step for a fractional model.

    References
    ----------
    Seber, G. A. F. and Wild, C. J. (1989). *Nonlinear Regression*. Wiley.

    Examples
    --------
    >>> sir = ec.Model.from_flows(
    ...     {"S -> I": "beta*S*I/N", "I -> R": "gamma*I"},
    ...     parameters={"beta": 1, "gamma": 0.5, "N": 763},
    ...     initial={"S": 762, "I": 1, "R": 0},
    ... )
    >>> result = ec.fit(sir, ec.datasets.influenza_1978(), ["beta", "gamma"])
    >>> print("{beta:.3f} {gamma:.3f}".format(**result.parameters))
    1.669 0.443
    """
    require_model(model, "fit")
    if "noise" in model.kinds:
        raise EpicourseError(
            "Fitting a model with noise is not supported. Fit its deterministic part, "
            "`model.with_noise(None)`."
        )
    law = str(likelihood).lower().replace("_", " ").replace("-", " ")
    law = checks.one_of(law.replace("least squares", "normal"), METHODS, "a likelihood")
    if not 0 < checks.finite(level, "`level`") < 1:
        raise EpicourseError(f"`level` must lie between 0 and 1, such as 0.95, not {level!r}.")
    starts, seed = checks.whole(starts, "`starts`"), checks.whole(seed, "`seed`", 0)
    sought = read_unknowns(model, unknowns, bounds)
    if len(sought) > MAX_UNKNOWNS or starts > MAX_STARTS:
        raise EpicourseError(
            f"A fit takes at most {MAX_UNKNOWNS} unknowns and {MAX_STARTS:,} starts. Use fewer."
        )
    fractional = model.order < 1 or any(u.name in (ORDER, model.order_parameter) for u in sought)
    if dt is not None and not fractional:
        raise EpicourseError("`dt` is the step for a fractional model. Leave it out here.")
    table, clock = tidy(data, model, origin)
    kept = max(len(table) - checks.whole(holdout, "`holdout`", 0), 0)
    fitted = table.set_axis(pd.Index(clock.times(table.index))).iloc[:kept]
    first, last = table.index[[0, -1]]
    if clock == Clock() and origin is None and first > 10 * (last - first) > 0:
        remedy = f"To start it at the first row, pass origin={first:g}; to keep this, origin=0."
        far = f"The model starts at t = 0, long before the data do. {remedy}"
        warnings.warn(far, EpicourseWarning, stacklevel=2)
    if law != "normal":
        _require_counts(fitted)
    options = {"policy": policy, "dt": dt}
    problem = Problem(model, sought, fitted, law, _weights(weights, table, law), options)
    count = problem.likelihood.y.size
    if count <= len(sought) or not problem.times.any():
        raise EpicourseError(
            f"There are {count} observations to fit and {len(sought)} unknowns. A fit needs more "
            "observations than unknowns, and some after t = 0. Use more rows or fewer unknowns."
        )
    result = Fit(problem, search(problem, starts, seed), table, clock, level)
    for doubt in result._doubts:
        warnings.warn(doubt, EpicourseWarning, stacklevel=2)
    return result


def _require_counts(data: pd.DataFrame) -> None:
    for column in data:
        values = data[column].dropna()
        wrong = values[(values < 0) | (values != values.round())]
        if len(wrong):
            raise EpicourseError(
                f"A count likelihood needs whole numbers, 0 or more, but `{column}` is "
                f"{wrong.iloc[0]:g} at t = {wrong.index[0]:g}. Mark that value as missing, or use "
                "least squares."
            )


def _weights(weights: Any, data: pd.DataFrame, law: str) -> Array:
    given = checks.mapping(weights, "`weights`", '{"I": 1, "R": 0.01}')
    if given and law != "normal":
        raise EpicourseError("A count likelihood sets its own weights. Leave `weights` out.")
    for column in given:
        checks.one_of(column, data.columns, "a column of the data")
    return np.array([checks.positive(given.get(c, 1), f"The weight of `{c}`") for c in data])
