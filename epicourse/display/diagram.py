"""Flow diagrams. Lengths are in inches and points are complex numbers, x + iy."""

import cmath
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.patches import FancyBboxPatch, PathPatch, Polygon
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from ..core import checks
from ..core.errors import EpicourseError
from ..core.model import Model
from ..core.view import require_model
from .diagram_layout import arrange
from .plot import axes
from .style import DARK, colours, typeset

MAX_STATES, MAX_FLOWS = 25, 80
BOX = 0.24  # half the side
STUB = 0.42  # the length of a birth or a death
LONGEST_RATE = 1.9  # a longer one is given a number, and written beneath the diagram
WIDEST_FIGURE = 9.0


class Words:
    """Typeset text as an outline about its centre, so that it scales with the diagram."""

    def __init__(self, text: str, points: float = 11.5) -> None:
        outline = TextPath((0, 0), text, size=points)
        corners = outline.vertices[outline.codes != Path.CLOSEPOLY] / 72  # type: ignore[index]
        low, high = corners.min(axis=0), corners.max(axis=0)
        self.text, self.half = text, complex(*(high - low) / 2)
        self.path = outline.transformed(Affine2D().scale(1 / 72).translate(*-(low + high) / 2))

    def reach(self, direction: complex) -> float:
        """Return how far the text extends from its centre in a direction of length 1."""
        return abs(direction.real) * self.half.real + abs(direction.imag) * self.half.imag


class Arrow(NamedTuple):
    """An arrow, with the centre of its rate and the direction in which that is read."""

    tail: complex
    head: complex
    rate: Words
    centre: complex
    reading: complex = 1


def flow_diagram(
    model: Model, *, positions: Mapping[str, Any] | None = None, ax: Axes | None = None
) -> Axes:
    """Draw a model's compartments as boxes and its flows as arrows, each with its rate.

    Parameters
    ----------
    positions
        A (column, row) for each state, in place of the automatic layout. Rows count upwards.

    Examples
    --------
    >>> ax = ec.flow_diagram(ec.models.sir(), positions={"S": (0, 0), "I": (1, 0), "R": (1, -1)})
    >>> [patch.get_gid() for patch in ax.patches if patch.get_gid() in ("S", "I", "R")]
    ['S', 'I', 'R']
    """
    require_model(model, "flow_diagram")
    boxes, arrows, key = plan(model, positions)
    everything = np.concatenate([_obstacles(boxes, arrows), *map(_text_points, arrows)])
    left, right = everything.real.min() - 0.08, everything.real.max() + 0.08
    bottom, top = everything.imag.min() - 0.08, everything.imag.max() + 0.08
    texts = [(arrow.rate, arrow.centre, arrow.reading) for arrow in arrows]
    for words in key:
        texts.append((words, complex(left + 0.08, bottom - 0.1) + words.half.conjugate(), 1))
        right = max(right, left + 2 * words.half.real + 0.16)
        bottom = bottom - 2 * words.half.imag - 0.18
    shrink = min(1, WIDEST_FIGURE / (right - left))
    with axes(ax, (shrink * (right - left) + 0.1, shrink * (top - bottom) + 0.1)) as ax:
        for state, colour in colours(model).items():
            corner = boxes[state] - complex(BOX, BOX)
            shape = "round,pad=0,rounding_size=0.07"
            box = FancyBboxPatch(_xy(corner), 2 * BOX, 2 * BOX, shape, gid=state)
            ax.add_artist(box).set(facecolor=(colour, 0.18), edgecolor=colour, linewidth=1.8)
            name = Words(typeset(state, model), 17)
            if name.half.real > 0.8 * BOX:
                name = Words(name.text, 17 * 0.8 * BOX / name.half.real)
            texts.append((name, boxes[state], 1))
        for tail, head, *_ in arrows:
            back = 0.11 * (tail - head) / abs(tail - head)
            ax.plot(*np.transpose([_xy(tail), _xy(head + back)]), color=DARK, linewidth=1.1)
            tip = [head, head + back * (1 + 0.36j), head + back * (1 - 0.36j)]
            ax.add_artist(Polygon([_xy(z) for z in tip], color=DARK, linewidth=0))
        for words, centre, reading in texts:
            move = Affine2D().rotate(cmath.phase(reading)).translate(*_xy(centre))
            outline = words.path.transformed(move)
            ax.add_artist(PathPatch(outline, color="black", lw=0, gid=words.text, snap=False))
        ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
        ax.set_axis_off()
    return ax


def plan(
    model: Model, positions: Any = None
) -> tuple[dict[str, complex], list[Arrow], list[Words]]:
    """Return the centres of the boxes, the arrows, and the rates too long to go beside theirs."""
    if not model.flows:
        raise EpicourseError(
            "This model was given by its equations, which do not say what flows where. Build it "
            "with `ec.Model.from_flows` to get a diagram."
        )
    if len(model.states) > MAX_STATES or len(model.flows) > MAX_FLOWS:
        raise EpicourseError(
            f"A diagram has room for {MAX_STATES} compartments and {MAX_FLOWS} flows. Draw a "
            "smaller version of the model."
        )
    totals: dict[Any, sp.Expr] = {}
    for source, target, rate in model.flows:
        totals[source, target] = totals.get((source, target), 0) + rate
    rates = {ends: Words(typeset(rate, model)) for ends, rate in totals.items()}
    key: list[Words] = []
    for ends, words in rates.items():
        if 2 * words.half.real > LONGEST_RATE:
            rates[ends] = Words(f"({len(key) + 1})")
            key.append(Words(f"({len(key) + 1})   {words.text}"))
    cells = _cells(model, [ends for ends in rates if all(ends)], positions)
    attempts = []
    for stretch in (1, 1.15, 1.3, 1.5, 1.75, 2.1):  # spread out until nothing overlaps
        boxes = _spaced(cells, rates, stretch)
        overlaps, arrows = _route(boxes, rates)
        attempts.append((overlaps, boxes, arrows))
        if not overlaps:
            break
    return *min(attempts, key=lambda attempt: attempt[0])[1:], key


def _cells(model: Model, transfers: list[Any], positions: Any) -> dict[str, Any]:
    states = model.states
    if positions is None:
        edges = tuple((states.index(a), states.index(b)) for a, b in transfers)
        return dict(zip(states, arrange(len(states), edges), strict=True))
    given = checks.mapping(positions, "`positions`", '{"S": (0, 0), "I": (1, 0)}')
    cells = {s: tuple(checks.vector(given.get(s, 0), f"The position of {s}")) for s in states}
    if {len(cell) for cell in cells.values()} != {2} or len(set(cells.values())) < len(states):
        raise EpicourseError(
            f"`positions` needs a different (column, row) for each of {', '.join(states)}."
        )
    return cells


def _spaced(cells: dict[str, Any], rates: dict[Any, Words], stretch: float) -> dict[str, complex]:
    """Make each gap between columns as wide as the rates on the arrows that cross it need."""
    columns = sorted({column for column, _ in cells.values()})
    x = {columns[0]: 0.0}
    for before, column in pairwise(columns):
        widths = [
            2 * words.half.real
            for ends, words in rates.items()
            if all(ends) and {cells[end][0] for end in ends} == {before, column}
        ]
        gap = max(max(widths, default=0) + 2 * BOX + 0.35, 1.35 * stretch * (column - before))
        x[column] = x[before] + gap
    height = stretch * (1.1 if any(map(all, rates)) else 0.65)
    return {s: complex(x[column], height * row) for s, (column, row) in cells.items()}


def _route(boxes: dict[str, complex], rates: dict[Any, Words]) -> tuple[int, list[Arrow]]:
    """Give each rate, and each birth and death, the first place where it touches nothing."""
    choices = {ends: list(_choices(boxes, ends[0], ends[1], rates)) for ends in rates}
    placed = {ends: options[0] for ends, options in choices.items() if all(ends)}
    labelled: dict[Any, Arrow] = {}
    for _ in range(3):
        total = 0
        for ends in sorted(choices, key=lambda ends: not all(ends)):
            others = [arrow for other, arrow in placed.items() if other != ends]
            texts = [_text_points(a, 0.1) for other, a in labelled.items() if other != ends]
            # A birth or death that ends close to another box would seem to lead there.
            near = [z + _grid(1.7 * complex(BOX, BOX)) for s, z in boxes.items() if s not in ends]
            near = near if any(map(all, rates)) and not all(ends) else []
            points = np.concatenate([_obstacles(boxes, others), *texts, *near])
            scores = []
            for option in choices[ends]:
                scores.append(_overlaps(option, points, stub=not all(ends)))
                if not scores[-1]:
                    break
            placed[ends] = labelled[ends] = choices[ends][int(np.argmin(scores))]
            total += min(scores)
        if not total:
            break
    return total, list(placed.values())


def _choices(boxes: dict[str, complex], source: Any, target: Any, rates: Any) -> Iterator[Arrow]:
    words = rates[source, target]
    if source and target:
        along = (boxes[target] - boxes[source]) / abs(boxes[target] - boxes[source])
        shift = 0.08j * along if (target, source) in rates else 0
        tail, head = boxes[source] + _edge(along) + shift, boxes[target] - _edge(along) + shift
        reading = along * np.sign(along.real) if abs(along.real) > 0.45 else 1
        up = 1j * along * (1 if shift or along.real >= 0 else -1)
        for place in (0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82):
            for side in (up, -up):
                centre = tail + place * (head - tail) + side * (words.reach(side / reading) + 0.07)
                yield Arrow(tail, head, words, centre, reading)
        return
    box = boxes[source or target]
    upper = box.imag > np.mean([z.imag for z in boxes.values()]) + 0.3
    angles = (
        [-90, 90, 0, -45, 45, -135, 135, 180] if source else [180, 90, 135, -135, -90, 45, -45, 0]
    )
    if not any(map(all, rates)):  # a column of separate boxes
        angles = [0 if source else 180]
    for angle in [*angles, *np.arange(-67.5, 290, 45)]:
        out = cmath.rect(1, np.radians(-angle if upper and source else angle))
        near, far = box + _edge(out), box + _edge(out) + STUB * out
        centre = far + out * (words.reach(out) + 0.06)
        if abs(out.real) < 0.9:  # directly above or below the arrow's free end
            centre = far + 1j * np.sign(out.imag) * (words.half.imag + 0.06)
        for nudge in (0, 0.8 * words.half.real * np.sign(round(out.real, 3))):
            yield Arrow(*((near, far) if source else (far, near)), words, centre + nudge)


def _edge(direction: complex) -> complex:
    """Return the step from a box's centre to just outside it."""
    return direction * (BOX + 0.03) / max(abs(direction.real), abs(direction.imag))


def _overlaps(arrow: Arrow, points: Any, stub: bool) -> int:
    """Count the points under an arrow's rate and, for a birth or death, under the arrow itself."""
    local, half = (points - arrow.centre) / arrow.reading, arrow.rate.half
    hits = (abs(local.real) < half.real + 0.09) & (abs(local.imag) < half.imag + 0.09)
    if stub:
        along = (points - arrow.tail) / (arrow.head - arrow.tail)
        hits |= (abs(along.real - 0.5) < 0.5) & (abs(along.imag) * STUB < 0.08)
    return int(hits.sum())


def _obstacles(boxes: dict[str, complex], arrows: list[Arrow]) -> Any:
    square = _grid(complex(BOX, BOX) * 0.85)
    lines = [np.linspace(a.tail, a.head, 2 + int(abs(a.head - a.tail) / 0.05)) for a in arrows]
    return np.concatenate([*(centre + square for centre in boxes.values()), *lines])


def _text_points(arrow: Arrow, space: float = 0.0) -> Any:
    return arrow.centre + arrow.reading * _grid(arrow.rate.half + space)


def _grid(half: complex) -> Any:
    x, y = (np.linspace(-h, h, 2 + int(h / 0.04)) for h in _xy(half))
    return (x + 1j * y[:, None]).ravel()


def _xy(z: complex) -> tuple[float, float]:
    return z.real, z.imag
