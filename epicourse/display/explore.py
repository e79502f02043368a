"""Sliders for any model."""

import html
import warnings
from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator, Mapping
from threading import Lock
from typing import Any, NamedTuple, Self

import ipywidgets as widgets
import numpy as np

from ..core import checks
from ..core.errors import EpicourseError, EpicourseWarning
from ..core.model import Model
from ..core.parser import canonical
from ..core.view import require_model
from . import pictures
from .canvas import Canvas
from .scene import Frame, Scene, as_text, wanted
from .sliders import Slider, build, check_position, range_of
from .sliders import ends as ends
from .timeseries import observations

ONE_COLUMN = 5
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_SOLVER_OPTIONS = ("method", "rtol", "atol", "dt", "t_eval", "paths", "seed", "boundary")


def explore(
    model: Model | None = None,
    t_end: float | None = None,
    sliders: Any = None,
    *,
    show: Any = None,
    data: Any = None,
    lines: Mapping[str, Any] | None = None,
    log: bool = False,
    ylim: tuple[float, float] | None = None,
    policy: Any = None,
    readouts: Mapping[str, Any] | None = None,
    draw: Callable[..., Any] | None = None,
    panels: int = 1,
    size: tuple[float, float] | None = None,
    **solver: Any,
) -> "Explorer":
    """Show a model's run, or a drawing of your own, under sliders.

    The functions given as ``policy``, ``readouts`` and ``draw`` get their arguments by name:
    ``model`` (with the sliders applied), ``sol`` (its run), ``log`` and any slider.

    Parameters
    ----------
    sliders
        A list of names, or a dictionary from names to ranges; by default every parameter. A name
        is a parameter, a state (for its initial value), "order", "period", "t_end" or an extra of
        your own. A range is ``None``, ``(low, high)``, ``(low, high, start)``, a :class:`Slider`,
        a ``range`` of integers or a list of words.
    show, data, lines, log
        As in :func:`plot`.
    ylim
        Fixed limits for the vertical axis.
    policy
        As in :func:`solve`, or a function that returns a policy.
    readouts
        Numbers to show, by label: functions, or text in the parameters and the final states.
    draw
        A function that draws on its first argument, and may return a dictionary of read-outs.
    panels, size
        How many Axes ``draw`` gets, side by side, and the picture's size in inches.
    **solver
        Options of :func:`solve`, or for a model with noise those of :func:`simulate`.

    Examples
    --------
    >>> decay = ec.Model({"x": "-k*x"}, parameters={"k": 1}, initial={"x": 1})
    >>> view = ec.explore(decay, 5, {"k": (0.1, 2)}, readouts={"half-life": "log(2)/k"})
    >>> print(f"{view.move(k=0.5).readouts['half-life']:.3f}")
    1.386
    """
    if model is not None or draw is None:
        require_model(model, "explore")
    if t_end is not None or draw is None:
        t_end = checks.positive(t_end, "`t_end`, the length of the run,")
    for name in solver:
        if model is not None and (name in model.parameters or name in model.states):
            raise EpicourseError(
                f'Sliders go in one dictionary: sliders={{"{name}": (low, high)}}.'
            )
        known = [*_SOLVER_OPTIONS, *(explore.__kwdefaults__ or ()), "sliders"]
        checks.one_of(name, known, "an argument of `explore`")
    if draw is not None and not (callable(draw) and show is data is lines is None):
        raise EpicourseError(
            "`draw` is a function such as `lambda ax, sol: ec.plot(sol, ax=ax)`. It makes the "
            "whole picture, so give `show`, `data` and `lines` to `ec.plot` inside it."
        )
    if checks.whole(panels, "`panels`") > (4 if draw else 1):
        raise EpicourseError("Several panels need a `draw` function, and there is room for four.")
    inches = checks.vector(
        ((7.2, 3.6) if panels == 1 else (8.4, 3.6)) if size is None else size, "`size`"
    )
    if inches.size != 2 or inches.min() < 1 or inches.max() > 20:
        raise EpicourseError("`size` is (width, height), each between 1 and 20 inches.")
    if readouts is not None:
        checks.mapping(readouts, "`readouts`", '{"R0": "beta/gamma"}')
    if model is not None and data is not None:
        data = observations(data, model)
    scene = Scene(model, t_end, show, data, lines, ylim, policy, readouts, draw, solver)
    controls = build(sliders, model, t_end)
    scene.check_used(controls)
    return Explorer(scene, controls, Canvas(int(panels), (inches[0], inches[1])), log)


class Still(NamedTuple):
    """One picture of an :class:`Explorer`, with the words that stand beneath it."""

    png: bytes
    readouts: dict[str, str]
    remarks: list[str]
    error: str | None


class Explorer:
    """The result of :func:`explore`: sliders in a notebook, and a picture anywhere else.

    Attributes
    ----------
    sliders : dict
        The widgets, by name.
    model : Model
        The model as the sliders have set it.
    readouts : dict
    png : bytes
        The picture on show.
    error : str or None
        The message that stands in place of the plot.
    warnings : list of str
    """

    png: bytes
    error: str | None
    readouts: dict[str, Any]
    warnings: list[str]
    _notes: list[str]

    def __init__(self, scene: Scene, sliders: dict[str, Any], canvas: Canvas, log: bool) -> None:
        self._scene, self._canvas, self.sliders = scene, canvas, sliders
        self._labels = {name: slider.description for name, slider in sliders.items()}
        self.log_switch = widgets.Checkbox(bool(log), description="log axis", indent=False)
        self._start = {"log": bool(log)} | self.values
        self._drawing, self._stale = Lock(), False
        self._image = widgets.Image(format="png", width=canvas.width, height=canvas.height)
        self._status = widgets.HTML()
        self._draw()
        self._publish()
        self.widget = self._arrange()
        for control in (*sliders.values(), self.log_switch):
            control.observe(self._refresh, "value")

    @property
    def values(self) -> dict[str, Any]:
        """The position of each slider."""
        return {name: slider.value for name, slider in self.sliders.items()}

    @property
    def ranges(self) -> dict[str, Slider | list[str]]:
        """How far each slider runs, or its list of words."""
        return {k: range_of(s, self._start[k], self._labels[k]) for k, s in self.sliders.items()}

    def frames(self, settings: Iterable[Mapping[str, Any]]) -> Iterator[Still]:
        """Draw each setting of the sliders, for a page that has no kernel; then put them back.

        A slider that a setting leaves out stays where it is. Each picture takes the earliest axes
        that suit it, so that few pictures differ in their axes.

        Examples
        --------
        >>> view = ec.explore(ec.models.sir(), 100, ["beta"], readouts={"β": "beta"})
        >>> [still.readouts for still in view.frames([{"beta": 0.2}, {"beta": 0.4}])]
        [{'β': '0.2'}, {'β': '0.4'}]
        """
        before = {"log": self.log_switch.value} | self.values
        self._canvas.remembers = True
        try:
            for setting in settings:
                yield self.move(before | dict(setting))._still()
        finally:
            self._canvas.remembers = False
            self._canvas.forget_limits()
            self.move(before)

    def move(self, values: Mapping[str, Any] | None = None, /, **changes: Any) -> Self:
        """Move sliders, or with ``log=`` the switch, and draw once."""
        controls = {"log": self.log_switch} | self.sliders
        moves = {canonical(name): x for name, x in {**(values or {}), **changes}.items()}
        for name, value in moves.items():
            check_position(name, controls[checks.one_of(name, controls, "a slider here")], value)
        with self._drawing:
            for name, value in moves.items():
                controls[name].value = value.item() if isinstance(value, np.generic) else value
        self._refresh()
        return self

    def reset(self) -> Self:
        """Put the sliders and the axes back as they began."""
        self._canvas.forget_limits()
        return self.move(self._start)

    def _refresh(self, change: Any = None) -> None:
        # Moves that arrive during a drawing only leave a mark, so just the newest gets drawn.
        self._stale = True
        while self._stale and self._drawing.acquire(blocking=False):
            self._stale = False
            try:
                self._draw()
            except Exception as error:
                kind = "" if isinstance(error, EpicourseError) else f"{type(error).__name__}: "
                self.error, self.readouts, self.warnings, self._notes = f"{kind}{error}", {}, [], []
                self.png = pictures.message(self.error, self._canvas.width, self._canvas.height)
            finally:
                self._drawing.release()
            self._publish()

    def _draw(self) -> None:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", EpicourseWarning)
            warnings.simplefilter("always", RuntimeWarning)
            frame = Frame(self._scene, self.values, self.log_switch.value)
            self.model = frame.model
            self.png = self._canvas.render(frame.paint, legend_above=self._scene.draw is None)
        self.error = None
        self.readouts = frame.readouts
        self.warnings = list(dict.fromkeys(str(w.message) for w in caught))
        self._notes = frame.notes

    def _still(self) -> Still:
        readouts = {str(label): as_text(value) for label, value in self.readouts.items()}
        return Still(self.png, readouts, [*self.warnings, *self._notes], self.error)

    def _publish(self) -> None:
        still = self._still()
        self._image.value = still.png
        numbers = "".join(
            f'<span style="display:inline-block;margin-right:1.6em">{html.escape(label)}: '
            f"<b>{html.escape(text)}</b></span>"
            for label, text in still.readouts.items()
        )
        remarks = "".join(f"<div>⚠ {html.escape(r)}</div>" for r in still.remarks)
        style = "line-height:1.7;min-height:1.7em;font-variant-numeric:tabular-nums"
        self._status.value = f'<div style="{style}">{numbers}{remarks}</div>'

    def _arrange(self) -> Any:
        """Put the sliders above the picture, so that nothing beneath can shift them."""
        narrow = len(self.sliders) > ONE_COLUMN
        for slider in self.sliders.values():
            if not narrow and slider.tooltip != slider.description:
                slider.description += f", {slider.tooltip}"
        longest = max(len(slider.description) for slider in self.sliders.values())
        for slider in self.sliders.values():
            slider.style.description_width = f"{min(longest, 42) * 0.56 + 0.6:.1f}em"
            slider.layout.width = "48%" if narrow else "98%"
        button = widgets.Button(description="Reset", icon="undo", layout={"width": "7em"})
        button.on_click(lambda _: self.reset())
        draw = self._scene.draw
        switch = [self.log_switch] if draw is None or "log" in wanted(draw, 1, ()) else []
        self.log_switch.layout = {"width": "8em", "margin": "2px 0 2px 1.5em"}
        self._image.layout = {"max_width": "100%", "height": "auto", "margin": "4px 0"}
        rows = widgets.Box(list(self.sliders.values()), layout={"flex_flow": "row wrap"})
        parts = [rows, widgets.HBox([button, *switch]), self._image, self._status]
        return widgets.VBox(parts, layout={"max_width": f"{self._canvas.width}px"})

    def _settings(self) -> list[str]:
        return [f"{self._labels[name]} = {as_text(x)}" for name, x in self.values.items()]

    def __repr__(self) -> str:
        return f"Sliders at {', '.join(self._settings())}"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        """Offer the widget, and a picture for readers that have no running kernel."""
        numbers = [f"{label}: {text}" for label, text in self._still().readouts.items()]
        caption = [self._settings(), numbers, ["Run this cell to get the sliders."]]
        still = b64encode(pictures.captioned(self.png, caption)).decode()
        # Written out, because ipywidgets 7, which Colab has, offers no bundle of its own.
        view = {"version_major": 2, "version_minor": 0, "model_id": self.widget.model_id}
        return {WIDGET_VIEW: view, "image/png": still, "text/plain": repr(self)}
