"""Runs against time: one solution, or several side by side."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D

from ...core import checks
from ...core.checks import Array
from ...core.errors import EpicourseError
from ...core.report import number
from ...core.runs.solution import Solution, observe
from ..plot import draw, draw_many
from ..style import GREY, PALETTE, typeset
from ..timeseries import Curve, curves, finish

POINTS = 600
_PER_STEP = 3
_MAX_REFINED_STEPS = 5000


def sample(solution: Solution) -> tuple[Array, Array]:
    """Return times and states that make a smooth curve, with both sides of each jump."""
    knots = solution.dense.knots
    between = np.linspace(0, solution.t_end, POINTS)
    if POINTS // _PER_STEP < knots.size < _MAX_REFINED_STEPS:  # fast oscillations, perhaps
        inside = knots[:-1, None] + np.diff(knots)[:, None] * np.arange(1, _PER_STEP) / _PER_STEP
        between = np.concatenate([between, inside.ravel()])
    nearest = np.minimum(np.searchsorted(knots, between), knots.size - 1)
    between = between[knots[nearest] != between]
    t = np.concatenate([knots, between])
    y = np.concatenate([solution.dense.at_knots(), solution.dense(between)], axis=1)
    order = np.argsort(t, kind="stable")
    return t[order], y[:, order]


def draw_path(ax: Axes, t: Array, x: Array, y: Array, **style: Any) -> Line2D:
    """Draw y against x, with a dotted line wherever time stands still for a jump."""
    after = np.flatnonzero(np.diff(t) == 0) + 1
    (line,) = ax.plot(np.insert(x, after, np.nan), np.insert(y, after, np.nan), **style)
    if after.size:
        gaps = np.full(after.size, np.nan)
        ends = [np.column_stack([z[after - 1], z[after], gaps]).ravel() for z in (x, y)]
        ax.plot(*ends, color=line.get_color(), linestyle=":", linewidth=1, alpha=line.get_alpha())
    return line


@draw.register
def draw_solution(
    solution: Solution,
    ax: Axes,
    show: Any = None,
    *,
    data: Any = None,
    log: bool = False,
    lines: Any = None,
    label: str | None = None,
    legend: bool = True,
    **style: Any,
) -> None:
    """Draw states or expressions against time."""
    shown = curves(solution.model, show)
    _draw_run(ax, solution, shown, label, _normalised(style))
    _shade(ax, solution)
    finish(ax, solution.model, shown, data, lines, log, legend)


@draw_many.register
def draw_solutions(
    first: Solution,
    solutions: Any,
    ax: Axes,
    show: Any = None,
    *,
    data: Any = None,
    log: bool = False,
    lines: Any = None,
    legend: bool = True,
    **style: Any,
) -> None:
    """Compare runs. One quantity gets a colour for each run; several get a line style for each."""
    runs = list(solutions.values() if isinstance(solutions, Mapping) else solutions)
    if not all(isinstance(run, Solution) for run in runs):
        raise EpicourseError(
            "Solutions cannot share a list with other results. Plot each with `ax=`."
        )
    names = list(solutions) if isinstance(solutions, Mapping) else _differences(runs)
    shown = curves(first.model, show)
    looks = zip(cycle(PALETTE), cycle(["-", "--", ":", "-."]))
    for k, (name, run, (colour, dashes)) in enumerate(zip(names, runs, looks, strict=False)):
        look: dict[str, Any] = {"color": colour} if len(shown) == 1 else {"linestyle": dashes}
        look["zorder"] = 2 + 0.4 / (1 + k)  # where runs coincide, the first stays whole
        _draw_run(ax, run, shown, str(name), look | _normalised(style))
    if all(run.periods == first.periods for run in runs):
        _shade(ax, first)
    finish(ax, first.model, shown, data, lines, log, legend)


def _normalised(style: dict[str, Any]) -> dict[str, Any]:
    """Spell Matplotlib's short names out, and refuse those that it does not know."""
    known = ["show", "data", "log", "lines", "label", "legend", "color", "linestyle", "linewidth"]
    for name in style:
        if not hasattr(Line2D, f"set_{name}"):
            checks.one_of(name, known, "an option of this figure")
    return normalize_kwargs(style, Line2D)


def _draw_run(ax: Axes, run: Solution, shown: list[Curve], name: str | None, style: Any) -> None:
    # Markers stand for the run's own times, not for points between them.
    t, y = (run.t, run.y) if "marker" in style else sample(run)
    heights = np.empty((len(shown), t.size))
    for inside, model in run.in_force(t):
        times, states = t[inside], y[:, inside]
        heights[:, inside] = [observe(model, curve.source, times, states) for curve in shown]
    for (_, label, colour), values in zip(shown, heights, strict=True):
        if name is not None:
            hidden = not name or name.startswith("_")
            label = name if len(shown) == 1 or hidden else f"{label}: {name}"
        draw_path(ax, t, t, values, **{"color": colour, "label": label} | style)


def _shade(ax: Axes, solution: Solution) -> None:
    if solution.periods:
        boxes = [[(a, 0), (a, 1), (b, 1), (b, 0)] for a, b, _ in solution.periods]
        label = "policy in force"
        label = "" if label in ax.get_legend_handles_labels()[1] else label
        shading = PolyCollection(boxes, facecolor=GREY, alpha=0.2, linewidth=0, label=label)
        shading.set_transform(ax.get_xaxis_transform())
        ax.add_collection(shading, autolim=False)


def _differences(runs: list[Solution]) -> list[str]:
    """Name each run by the numbers that set it apart, where one or two do."""
    model = runs[0].model
    rows = [
        {typeset(s.name, run.model): x for s, x in run.model.values.items()}
        | {f"{typeset(s, run.model)}(0)": x for s, x in run.model.initial.items()}
        | ({} if model.order_parameter else {"order": run.model.order})
        for run in runs
    ]
    varying = [k for k in rows[0] if all(k in r for r in rows) and len({r[k] for r in rows}) > 1]
    if not 1 <= len(varying) <= 2:
        return [f"run {k}" for k in range(1, len(runs) + 1)]
    return [", ".join(f"{key} = {number(row[key], 4)}" for key in varying) for row in rows]
