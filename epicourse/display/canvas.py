"""The picture under the sliders, which is drawn again and again, quickly.

Most of the time that Matplotlib takes goes into making axes, ticks and labels. So the axes are
kept, their pixels are saved, and a new frame only draws its curves over that background. That
is five times as fast as Matplotlib's own redrawing, and nine times as fast as making new axes.
"""

from collections.abc import Callable
from itertools import chain
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text

from .pictures import encode

DPI = 100
LEAST_FILL = 0.25
HEADROOM = 0.3


class Canvas:
    """Panels side by side, with limits and margins that change only when they must."""

    def __init__(self, panels: int, size: tuple[float, float]) -> None:
        self.figure = Figure(figsize=size, dpi=DPI, facecolor="white", layout="constrained")
        self.figure.set_layout_engine("none")  # `_lay_out` runs it, when that is needed
        self._agg = FigureCanvasAgg(self.figure)
        self.width, self.height = (int(inches * DPI) for inches in size)
        self._panels = panels
        self.remembers = False  # whether all earlier limits are candidates, or only the last
        self._held: dict[tuple[int, str, str], list[tuple[float, float]]] = {}
        self._places: list[Any] = []
        self._rebuild()

    def forget_limits(self) -> None:
        """Let the next frame choose its limits afresh."""
        self._held.clear()

    def render(self, paint: Callable[[list[Axes]], None], legend_above: bool = False) -> bytes:
        """Call ``paint`` on empty axes, and return the picture as a PNG."""
        if self._is_plain():
            for ax in self.axes:
                _wipe(ax)
        else:
            self._rebuild()
        paint(self.axes)
        if legend_above:
            self._keep_legend()
        for index, ax in enumerate(self.axes):
            self._hold(index, ax)
        moving = [a for ax in self.axes for a in _foreground(ax)] if self._is_plain() else []
        if self._key != [_appearance(ax) for ax in self.axes] or not moving:
            self._draw_background(moving)
        else:
            self._agg.restore_region(self._background)
        renderer = self._agg.get_renderer()
        for artist in moving:
            artist.draw(renderer)
        return encode(self._agg.buffer_rgba())

    def _rebuild(self) -> None:
        self.figure.clear()
        self.axes = list(self.figure.subplots(1, self._panels, squeeze=False)[0])
        self._key: list[Any] = []
        self._entries: dict[str, Artist] = {}

    def _is_plain(self) -> bool:
        """Tell whether the drawing has kept to what `_wipe` can undo."""
        figure = self.figure
        return (
            figure.axes == self.axes
            and not (figure.texts or figure.artists or figure.lines or figure.patches)
            and len(figure.legends) == bool(self._entries)
            and not any(
                ax.child_axes or ax.xaxis.have_units() or ax.yaxis.have_units() for ax in self.axes
            )
        )

    def _keep_legend(self) -> None:
        """Keep one legend above the axes, as a part of the background."""
        handles, labels = self.axes[0].get_legend_handles_labels()
        if set(labels) <= set(self._entries):
            return
        self._entries |= dict(zip(labels, handles, strict=True))
        self.figure.legends.clear()
        widest = max(len(label.replace("$", "")) for label in self._entries)
        columns = max(1, int(self.figure.get_figwidth() / (0.6 + 0.075 * widest)))
        entries = list(self._entries.items())[: 4 * columns]
        self.figure.legend(
            [handle for _, handle in entries],
            [label for label, _ in entries],
            loc="outside upper center",
            ncols=columns,
            columnspacing=1.2,
            handlelength=1.6,
            frameon=False,
        )
        self._key, self._places = [], []

    def _hold(self, index: int, ax: Axes) -> None:
        """Keep the last limits while the drawing fits and fills them well enough."""
        for name, axis, automatic, limits, put in (
            ("x", ax.xaxis, ax.get_autoscalex_on(), ax.get_xlim(), ax.set_xlim),
            ("y", ax.yaxis, ax.get_autoscaley_on(), ax.get_ylim(), ax.set_ylim),
        ):
            if not automatic or limits[0] > limits[1]:
                continue
            scale, key = axis.get_transform(), (index, name, axis.get_scale())
            low, high = scale.transform(np.array(limits))
            margin = 0.04 * (high - low) if getattr(ax, f"get_{name}margin")() else 0.0
            earlier, linear = self._held.get(key, [(low, high)]), axis.get_scale() == "linear"
            for held in earlier if self.remembers else earlier[-1:]:
                if (chosen := _adjusted(held, low, high, margin, linear)) == held:
                    break
            self._held[key] = [*dict.fromkeys([*earlier, chosen])] if self.remembers else [chosen]
            put(*scale.inverted().transform(np.array(chosen)))

    def _draw_background(self, foreground: list[Artist]) -> None:
        if len(self._places) != len(self.figure.axes):
            self._lay_out()
        for _ in range(2):
            for ax, place in zip(self.figure.axes, self._places, strict=True):
                ax.set_position(place)
                ax.set_in_layout(True)
            for artist in foreground:
                artist.set_visible(False)
            self._agg.draw()
            for artist in foreground:
                artist.set_visible(True)
            if self._labels_fit():
                break
            self._lay_out()
        self._background = self._agg.copy_from_bbox(self.figure.bbox)
        self._key = [_appearance(ax) for ax in self.axes]

    def _lay_out(self) -> None:
        ConstrainedLayoutEngine(w_pad=0.14, h_pad=0.05).execute(self.figure)
        self._places = [ax.get_position(original=True) for ax in self.figure.axes]

    def _labels_fit(self) -> bool:
        edge, top = 0.0, self.figure.bbox.y1
        for ax in self.axes:
            if ax.axison and ax.yaxis.label.get_window_extent().x0 < edge:
                return False
            if ax.get_title() and ax.title.get_window_extent().y1 > top:
                return False
            edge = ax.bbox.x1
        return True


def _adjusted(
    held: tuple[float, float], low: float, high: float, margin: float, linear: bool
) -> tuple[float, float]:
    """Return the limits ``held``, or new ones if a drawing from low to high needs them."""
    first, last = held
    below, above = low + margin < first, high - margin > last
    if high - low < LEAST_FILL * (last - first) or (below and above):
        return low, high
    if below or above:
        room = HEADROOM * (high - low) if margin else 0.0
        first, last = (low - room, last) if below else (first, high + room)
        if linear and low + 2 * margin >= 0:
            first = max(first, min(low, -0.045 * last if margin else 0.0))
    return first, last


def _foreground(ax: Axes) -> list[Artist]:
    """Return what changes from frame to frame, in the order of drawing."""
    fixed = {ax.patch, ax.xaxis, ax.yaxis, *([] if ax.axison else ax.spines.values())}
    artists = [a for a in ax.get_children() if a not in fixed and a.get_visible()]
    return sorted(artists, key=Artist.get_zorder)


def _wipe(ax: Axes) -> None:
    """Do the work of `ax.clear()`, but keep the ticks, which are slow to make."""
    kinds = ax.images, ax.collections, ax.patches, ax.lines, ax.texts, ax.tables, ax.artists
    for artist in filter(None, [*chain(*kinds), ax.get_legend()]):
        artist.remove()
    ax.containers.clear()
    for title in ax.get_children():
        if isinstance(title, Text):
            title.set_text("")
    ax.set_prop_cycle(None)
    ax.set_aspect("auto")
    ax.set_axis_on()
    for axis, set_scale in ((ax.xaxis, ax.set_xscale), (ax.yaxis, ax.set_yscale)):
        axis.label.set_text("")
        if axis.get_scale() != "linear" or _own_ticks(axis):
            set_scale("linear")
    ax.relim()
    ax.set_xlim(0, 1, auto=True)
    ax.set_ylim(0, 1, auto=True)


def _own_ticks(axis: Axis) -> list[Any]:
    """Return the ticks and their labels, if the drawing has chosen them itself."""
    if axis.isDefault_majloc and axis.isDefault_majfmt:
        return []
    places = list(axis.get_majorticklocs())
    return [places, axis.get_major_formatter().format_ticks(places)]


def _appearance(ax: Axes) -> list[Any]:
    """Return all that decides the pixels of the background."""
    ax.apply_aspect()
    return [
        (ax.axison, ax.get_facecolor(), ax.get_position().bounds, bool(ax.get_title())),
        (ax.get_xlim(), ax.get_xscale(), ax.get_xlabel(), _own_ticks(ax.xaxis)),
        (ax.get_ylim(), ax.get_yscale(), ax.get_ylabel(), _own_ticks(ax.yaxis)),
    ]
