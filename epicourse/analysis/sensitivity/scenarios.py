"""One model under several policies, side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.interpolate import PPoly

from ...core import checks
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.report import Report, escape, number, table
from ...core.runs.solution import Solution
from ...core.view import require_model
from ...solvers.solve import solve

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Report):
    """The result of :func:`compare`.

    Attributes
    ----------
    runs
        The solution of each scenario, by its label.
    rows
        For each scenario, its figures by their headings.
    peaks, capacity
        The states whose peaks are listed, and the levels that they are held against.
    """

    runs: dict[str, Solution]
    rows: dict[str, dict[str, float]]
    peaks: tuple[str, ...]
    capacity: dict[str, float]

    def to_frame(self) -> "pd.DataFrame":
        """Return the table, with one row a scenario."""
        import pandas as pd

        return pd.DataFrame.from_dict(self.rows, orient="index").rename_axis("scenario")

    def _markdown(self) -> str:
        def shown(heading: str, value: float) -> str:
            return number(value, 4 if heading.startswith("time ") else 6)

        headings = next(iter(self.rows.values()))
        rows = (
            [escape(label), *(shown(*entry) for entry in row.items())]
            for label, row in self.rows.items()
        )
        notes = dict.fromkeys(note for run in self.runs.values() for note in run.notes)
        return "\n\n".join([table(["scenario", *map(escape, headings)], rows), *map(escape, notes)])


def compare(
    model: Model,
    t_end: float,
    scenarios: Mapping[str, Any],
    *,
    peak: str | Sequence[str] | None = None,
    final: str | Sequence[str] | None = None,
    capacity: Mapping[str, float] | None = None,
    **solver: Any,
) -> Comparison:
    """Solve a model under each of several scenarios, for one table and one figure.

    Parameters
    ----------
    scenarios
        By label: a policy as for :func:`solve`, a dictionary of other parameter and initial
        values, or ``None`` for the model as it is.
    peak
        The states whose highest value, and its time, are listed. By default they are those in
        ``capacity``, or else ``I``, or else the first state.
    final
        States or expressions whose values at ``t_end`` are listed. By default they are the
        states that only keep a total.
    capacity
        A level by state, such as ``{"H": 500}``. The table gives the time spent above it.
    **solver
        For :func:`solve`.

    Examples
    --------
    >>> lockdown = ec.Schedule({"beta": 0.15}, start=20, end=60)
    >>> both = ec.compare(ec.models.sir(), 300, {"none": None, "lockdown": lockdown})
    >>> both.to_frame()["peak of I"].round().to_dict()
    {'none': 304.0, 'lockdown': 240.0}
    """
    require_model(model, "compare")
    example = '{"none": None, "lockdown": ec.Schedule({"beta": 0.1}, 10, 40)}'
    if not checks.mapping(scenarios, "The scenarios", example):
        raise EpicourseError(f"There is nothing to compare. Give scenarios such as {example}.")
    levels = {
        state: checks.finite(level, f"The capacity for {state}")
        for state, level in checks.mapping(capacity, "`capacity`", '{"H": 500}').items()
    }
    peaks = _listed(peak, list(levels) or ["I" if "I" in model.states else model.states[0]])
    for state in (*peaks, *levels):
        checks.one_of(state, model.states, "a state of this model")
    runs: dict[str, Solution] = {}
    rows: dict[str, dict[str, float]] = {}
    for key, scenario in scenarios.items():
        run = runs[str(key)] = _solved(model, t_end, str(key), scenario, solver)
        row = rows[str(key)] = {}
        for state in peaks:
            top = run.peak(state)
            row |= {f"peak of {state}": top.value, f"time of peak of {state}": top.time}
        for state, level in levels.items():
            row[f"time with {state} > {number(level, 6)}"] = time_above(run, state, level)
        for quantity in _listed(final, model.totals):
            row[f"final {quantity}"] = float(run[quantity][-1])
    if any(run.periods for run in runs.values()):
        for label, run in runs.items():
            rows[label]["time in force"] = float(sum(p.end - p.start for p in run.periods))
    return Comparison(runs, rows, peaks, levels)


def time_above(run: Solution, state: str, level: float) -> float:
    """Return the total time for which a state exceeds a level."""
    # The clock here counts the solver's steps, on each of which the state is a polynomial.
    steps = np.arange(run.dense.knots.size)
    curve = PPoly(run.dense.coefficients[:, ::-1, run.states.index(state)].T, steps)
    cuts = np.union1d(steps, curve.solve(level, extrapolate=False))
    above = curve((cuts[:-1] + cuts[1:]) / 2) > level
    return float(np.diff(np.interp(cuts, steps, run.dense.knots))[above].sum())


def _listed(names: str | Sequence[str] | None, default: Sequence[str]) -> tuple[str, ...]:
    return tuple(default if names is None else [names] if isinstance(names, str) else names)


def _solved(
    model: Model, t_end: float, label: str, scenario: Any, solver: dict[str, Any]
) -> Solution:
    if "t_eval" in solver or "policy" in solver:
        raise EpicourseError(
            "`compare` takes neither `t_eval` nor `policy`. Put each policy in the scenarios."
        )
    try:
        if isinstance(scenario, Mapping):
            return solve(model.with_values(scenario), t_end, **solver)
        return solve(model, t_end, policy=scenario, **solver)
    except EpicourseError as error:
        raise EpicourseError(f'In the scenario "{label}": {error}') from None
