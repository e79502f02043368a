"""Phase portraits."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import sympy as sp
from contourpy import contour_generator
from matplotlib.axes import Axes

from ..core import checks
from ..core.checks import Array
from ..core.errors import EpicourseError, EpicourseWarning
from ..core.model import Model
from ..core.parser import canonical
from ..core.view import require_model
from .figures.solution import draw_path
from .plane import Orbit, Plane
from .plot import axes
from .style import DARK, GREY, colours, typeset
from .timeseries import describe

STARTS, MAX_STARTS = 10, 200
_MARKS: dict[bool | None, dict[str, Any]] = {
    True: {"label": "stable"},
    False: {"label": "unstable", "mfc": "white"},
    None: {"label": "undecided", "fillstyle": "left", "mfcalt": "white"},
}


def phase_portrait(
    model: Model,
    states: Sequence[str] | None = None,
    *,
    xlim: tuple[float, float] | None = None,
    ylim: tuple[float, float] | None = None,
    starts: Any = None,
    t_end: float | None = None,
    field: bool = True,
    nullclines: bool = True,
    equilibria: bool = True,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw the plane of two states: directions, nullclines, trajectories and equilibria.

    Directions and nullclines exist only if the two equations are closed, perhaps through a
    conserved total. Otherwise the trajectories and equilibria are projected on to the plane.

    Parameters
    ----------
    states
        The two states; by default S and I, or else the first two.
    xlim, ylim
        By default the window takes in the equilibria, the starts and the bounded trajectories.
    starts
        Where trajectories begin: a list of pairs or of dictionaries, or a count to spread over
        the window. By default the model's initial state, and for a plain planar system ten more.
    t_end
        How long to follow them. By default this is judged from the eigenvalues.
    field, nullclines, equilibria, legend
        Whether to draw each. A filled dot is stable, an open one unstable, and a half-filled one
        undecided by linearisation.

    Examples
    --------
    >>> ax = ec.phase_portrait(ec.Model({"x": "y", "y": "-x - y"}), starts=[(1, 1)])
    >>> ax.get_legend_handles_labels()[1]
    ['d$x$/d$t$ = 0', 'd$y$/d$t$ = 0', 'stable']
    """
    require_model(model, "phase_portrait")
    plane = Plane(model, _two_states(model, states))
    given, spread = _starts(plane, starts)
    limits = [None if ends is None else _limits(ends) for ends in (xlim, ylim)]
    open_ended = xlim is None or ylim is None
    rests = plane.rest if equilibria or open_ended else None
    dots = [(eq, [eq[s] for s in plane.states]) for eq in rests or () if _within(plane, eq.state)]
    duration = None if t_end is None else checks.positive(t_end, "`t_end`")
    orbits = [plane.orbit(start, duration or plane.duration(given)) for start in given]
    guides = orbits
    if not orbits and open_ended and _within(plane, model.initial):
        guides = [plane.orbit(model.initial, duration or plane.duration([model.initial]))]
    window = _window(plane, limits, [point for _, point in dots], guides)
    ring = _ring(plane, window, spread)
    duration = duration or (plane.duration(ring) if ring else 1.0)
    pasts = []
    if plane.flow is not model and not model.population:
        pasts = [plane.orbit(start, duration, backwards=True) for start in ring]
    futures = [plane.orbit(start, duration) for start in ring]

    with axes(ax, (6.6, 4.4)) as ax:
        if plane.closed and field:
            _draw_field(ax, plane, window)
        if plane.closed and nullclines:
            _draw_nullclines(ax, plane, window)
        for orbit in pasts:
            _draw_orbit(ax, orbit, window, 0.9, arrow=False)
        for orbit in futures:
            _draw_orbit(ax, orbit, window, 0.9)
        for orbit in orbits:
            _draw_orbit(ax, orbit, window, 1.6)
            ax.plot(*orbit.points[:, 0], "s", color=DARK, markersize=3.5)
        if equilibria and rests is not None:
            _draw_continua(ax, plane, rests.continua, window)
            for stable, mark in _MARKS.items():
                points = np.reshape([p for eq, p in dots if eq.stable is stable], (-1, 2)).T
                if (points := points[:, _inside(points, window)]).size:
                    look: dict[str, Any] = {"mec": "black", "mew": 1.4, "ms": 8.5, "zorder": 5}
                    ax.plot(*points, "o", color="black", clip_on=False, **look | mark)
        x, y = (describe(state, model) for state in plane.states)
        ax.set(xlim=window[0], ylim=window[1], xlabel=x, ylabel=y)
        ax.grid(False)
        if legend and ax.get_legend_handles_labels()[1]:
            ax.legend(loc="upper right", handlelength=1.5, framealpha=0.92).set_zorder(4.5)
    return ax


def _two_states(model: Model, states: Any) -> tuple[str, str]:
    if len(model.states) < 2:
        raise EpicourseError("A phase portrait needs two states. For one, plot x' against x.")
    if states is None:
        states = ("S", "I") if {"S", "I"} <= set(model.states) else model.states[:2]
    names = [canonical(name) for name in states] if isinstance(states, Iterable) else []
    if len(names) != 2 or names[0] == names[1]:
        raise EpicourseError(f"Name two different states, such as {list(model.states[:2])}.")
    x, y = (checks.one_of(name, model.states, "a state of this model") for name in names)
    return x, y


def _starts(plane: Plane, starts: Any) -> tuple[list[dict[str, float]], int]:
    """Return the starts that were given, and how many more to spread over the window."""
    model = plane.model
    if starts is None:
        own = [model.initial] if _within(plane, model.initial) else []
        return own, 0 if own and (model.population or plane.flow is model) else STARTS
    if isinstance(starts, Integral):
        given, spread = [], checks.whole(starts, "`starts`", least=0)
    else:
        single = isinstance(starts, Mapping) or not isinstance(starts, Iterable)
        given, spread = [starts] if single else list(starts), 0
        given = [given] if given and np.isscalar(given[0]) else given
    if len(given) + spread > MAX_STARTS:
        raise EpicourseError(
            f"A portrait has room for {MAX_STARTS} trajectories. Give fewer starts."
        )
    read = []
    for start in given:
        if not isinstance(start, Mapping):
            if (pair := checks.vector(start, "Each start")).size != 2:
                raise EpicourseError("Each start is a pair such as (0.5, 1), or a dictionary.")
            start = dict(zip(plane.states, pair, strict=True))
        read.append(model.with_initial(start).initial)
    return read, spread


def _within(plane: Plane, state: Mapping[str, float]) -> bool:
    return set(plane.states) <= set(state)


def _limits(ends: Any) -> Array:
    pair = checks.vector(ends, "The limits")
    if pair.size != 2 or pair[0] >= pair[1]:
        raise EpicourseError(f"Limits are (lowest, highest), not {ends!r}.")
    return pair


def _window(plane: Plane, limits: list[Any], dots: list[Any], orbits: list[Orbit]) -> Array:
    """Return the limits of both axes, as rows."""
    anchors = np.reshape([*dots, *(orbit.points[:, 0] for orbit in orbits)], (-1, 2)).T
    far = 5 * (np.abs(anchors).max(initial=0) or 1)
    kept = [o.points for o in orbits if not o.failure and np.abs(o.points[:, -1]).max() < far]
    window = []
    for values, given in zip(np.hstack([anchors, *kept]), limits, strict=True):
        low, high = (values.min(), values.max()) if values.size else (0.0, 0.0)
        if plane.model.population:
            low, high = min(low, 0.0), (high or 1.0) * (1.1 if kept else 1.5)
            low -= 0.03 * high
        else:
            flat = high - low <= 1e-9 * abs(high)
            room = max(2.0, abs(high) / 2) if flat else (high - low) * (0.15 if kept else 0.6)
            low, high = low - room, high + room
        window.append((low, high) if given is None else given)
    return np.array(window)


def _ring(plane: Plane, window: Array, count: int) -> list[dict[str, float]]:
    """Spread starts over the window like the seeds of a sunflower, so that few share an orbit."""
    k = np.arange(count)
    seeds = 0.48 * np.sqrt((k + 1) / max(count, 1)) * np.exp(2.39996j * k + 0.5j)
    x, y = window[:, :1] + np.diff(window) * (0.5 + np.array([seeds.real, seeds.imag]))
    if plane.model.population:
        x, y = np.abs(x), np.abs(y)
    if plane.total is not None and plane.model.population:
        shrink = np.minimum(1, 0.95 * plane.total / (x + y))
        x, y = x * shrink, y * shrink
    return [dict(zip(plane.states, point, strict=True)) for point in zip(x, y, strict=True)]


def _inside(points: Array, window: Array) -> Any:
    return ((points >= window[:, :1]) & (points <= window[:, 1:])).all(axis=0)


def _mesh(window: Array, across: int, up: int) -> Any:
    (left, right), (bottom, top) = window
    return np.meshgrid(np.linspace(left, right, across), np.linspace(bottom, top, up))


def _draw_field(ax: Axes, plane: Plane, window: Array) -> None:
    assert plane.closed is not None
    x, y = (grid[1::2, 1::2] for grid in _mesh(window, 41, 31))
    width, height = np.diff(window)[:, 0]
    u, v = (plane.evaluate(rate, x, y) for rate in plane.closed.rhs.values())
    speed = np.hypot(u / width, v / height * 0.7)  # as it looks on the page
    keep = np.isfinite(speed) & (speed > 0)
    if plane.model.population:
        keep &= (x >= 0) & (y >= 0) & (x + y <= (plane.total or np.inf))
    look: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 36, "pivot": "mid"}
    arrows = x[keep], y[keep], u[keep] / speed[keep], v[keep] / speed[keep]
    ax.quiver(*arrows, color="#b8b8b8", width=0.0028, headwidth=4, **look)


def _draw_nullclines(ax: Axes, plane: Plane, window: Array) -> None:
    # A little beyond the window, so as to find a nullcline that runs along its edge.
    x, y = _mesh(window + np.diff(window) * [-0.0107, 0.0113], 160, 160)
    for state, dashes in zip(plane.states, ("--", "-."), strict=True):
        pieces: list[Any] = []
        for factor in plane.nullcline_factors(state):
            heights = np.ma.masked_invalid(plane.evaluate(factor, x, y))
            for line in contour_generator(x, y, heights).lines(0):
                pieces += [line, [(np.nan, np.nan)]]
        if pieces:
            label, colour = f"d{typeset(state, plane.model)}/d$t$ = 0", colours(plane.model)[state]
            ax.plot(*np.vstack(pieces).T, dashes, color=colour, linewidth=1.7, label=label)


def _draw_orbit(ax: Axes, orbit: Orbit, window: Array, width: float, arrow: bool = True) -> None:
    inside = _inside(orbit.points, window)
    if orbit.failure and inside[-1] and width > 1:
        message = f"A trajectory ends early, inside the picture. {orbit.failure}"
        warnings.warn(message, EpicourseWarning, stacklevel=3)
    scaled = (orbit.points - window[:, :1]) / np.diff(window)
    points = np.where(np.abs(scaled).max(axis=0) < 1e6, orbit.points, np.nan)
    draw_path(ax, orbit.t, *points, color=DARK, linewidth=width)
    steps = np.hypot(*np.diff(np.clip(scaled, -1, 2))) * (inside[1:] & inside[:-1])
    distance = np.cumsum(steps * (np.diff(orbit.t) > 0))
    if arrow and distance[-1] > 0.04:
        k = int(np.searchsorted(distance, min(distance[-1] / 2, 0.25 if width > 1 else 0.05)))
        tip = points[:, k]
        heading = (points[:, k + 1] - tip) / np.hypot(*(points[:, k + 1] - tip))
        # Sized in inches, so that a small panel gets the same arrowhead as a large one.
        look: dict[str, Any] = {"angles": "xy", "scale_units": "inches", "scale": 8, "pivot": "mid"}
        look |= {"headwidth": 9, "headlength": 11, "headaxislength": 10, "minshaft": 1}
        ax.quiver(*tip, *heading, color=DARK, units="inches", width=0.011, zorder=3, **look)


def _draw_continua(ax: Axes, plane: Plane, continua: Any, window: Array) -> None:
    """Draw each curve of equilibria on which one of the two states is a function of the other."""
    label = "equilibria"
    for continuum in continua:
        for free, bound, ends in zip(plane.states, plane.states[::-1], window, strict=True):
            formula = continuum.formulas.get(bound)
            if formula is None or free not in continuum.free:
                continue
            if formula.free_symbols <= {sp.Symbol(free), *plane.flow.values}:
                along = np.linspace(ends[0], ends[1], 200)
                curve = {free: along, bound: plane.evaluate(formula, along, along)}
                points = [curve[state] for state in plane.states]
                ax.plot(*points, color=GREY, linewidth=6, alpha=0.45, zorder=1.5, label=label)
                label = ""
