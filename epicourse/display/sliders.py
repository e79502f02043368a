"""Which sliders there are, how far each runs, and the widget for each."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import ipywidgets as widgets
import sympy as sp
from traitlets import CFloat

from ..core import checks
from ..core.errors import EpicourseError
from ..core.model import Model
from ..core.parser import canonical
from ..core.parts import Parameter
from ..data.fitting.unknowns import is_order

LOG_RATIO = 100
TINY_RANGE = 1e-4
MAX_SLIDERS = 40
_FORMS = "(low, high), (low, high, start), an ec.Slider, a range or a list of words"


@dataclass(frozen=True)
class Slider:
    """The range of one slider of :func:`explore`.

    Parameters
    ----------
    low, high
        The two ends.
    start
        Where it starts: by default at the model's own value, or else in the middle.
    step
        The smallest move; with ``log``, in powers of ten. A whole step between whole ends makes
        the slider give integers.
    log
        Whether the scale is logarithmic. By default it is if ``high/low`` is 100 or more, or
        if the range is positive and shorter than 1e-4.
    label
        Plain text to show in place of the name.

    Examples
    --------
    >>> terms = ec.Slider(1, 20, 5, step=1, label="terms")
    >>> ec.explore(sliders={"n": terms}, draw=lambda ax, n: ax.plot(range(n))).values
    {'n': 5}
    """

    low: float
    high: float
    start: float | None = None
    _: KW_ONLY
    step: float | None = None
    log: bool | None = None
    label: str = ""

    def __post_init__(self) -> None:
        low, high = (checks.finite(x, "The end of a slider") for x in (self.low, self.high))
        if low >= high:
            raise EpicourseError(f"A slider runs from low to high, not from {low:g} to {high:g}.")
        if self.start is not None and not low <= checks.finite(self.start, "`start`") <= high:
            raise EpicourseError(
                f"A slider from {low:g} to {high:g} cannot start at {self.start:g}. The order is "
                "low, high, start."
            )
        if self.step is not None:
            checks.positive(self.step, "A slider's `step`")
        if self.log and low <= 0:
            raise EpicourseError(f"A logarithmic slider must begin above 0, not at {low:g}.")


class _ExactStart(widgets.FloatSlider):  # type: ignore[misc]
    """A slider on which the notch nearest to the start stands for the start itself.

    The browser moves any value onto a notch, which would turn a model's γ = 1/7 into 0.14.
    """

    def __init__(self, start: float, **settings: Any) -> None:
        low, high, step = settings["min"], settings["max"], settings["step"]
        notch = low + round((start - low) / step) * step
        self._start, self._notch = start, notch if low < notch < high and start < high else start
        super().__init__(start, **settings)

    value = CFloat().tag(
        sync=True,
        to_json=lambda x, own: own._notch if x == own._start else x,
        from_json=lambda x, own: own._start if abs(x - own._notch) < 1e-6 * own.step else x,
    )


def own_values(model: Model | None, t_end: float | None) -> dict[str, float]:
    """Return the present value of everything about a run that a slider can change."""
    values = {} if t_end is None else {"t_end": t_end}
    if model is not None:
        values["order"] = model.order
        if model.period is not None:
            values["period"] = model.period
        values |= dict.fromkeys(model.states, 0.0) | model.initial
        values |= {symbol.name: value for symbol, value in model.values.items()}
    return values


def build(sliders: Any, model: Model | None, t_end: float | None) -> dict[str, Any]:
    """Return a widget for each slider that was asked for, by name."""
    own = own_values(model, t_end)
    if sliders is None and model is not None:
        sliders = [symbol.name for symbol in model.values]
        if model.order < 1 and not model.order_parameter:
            sliders.append("order")
        sliders = sliders or list(model.states)
    if isinstance(sliders, str):
        sliders = [sliders]
    if not isinstance(sliders, Iterable) or not sliders:
        raise EpicourseError(
            'Say which sliders you want, as in sliders=["beta"] or sliders={"h": (0.1, 2)}.'
        )
    given = dict(sliders) if isinstance(sliders, Mapping) else dict.fromkeys(sliders)
    if len(given) > MAX_SLIDERS:
        raise EpicourseError(
            f"{len(given)} sliders are more than the {MAX_SLIDERS} that fit. Choose some with "
            "`sliders=[...]`."
        )
    built = {}
    for key, form in given.items():
        name = canonical(key)
        if form is None:
            checks.one_of(name, own, "a constant of this model, so its slider needs a range")
        built[name] = _widget(name, form, own.get(name), model)
    return built


def symbol(name: str) -> str:
    """Return a name as plain text with Greek letters and subscripts: beta_1 becomes β₁."""
    return str(sp.pretty(sp.Symbol(name), use_unicode=True)) if name != "t_end" else "end time"


def _widget(name: str, form: Any, value: float | None, model: Model | None) -> Any:
    info = model.parameter_info.get(name, Parameter(0)) if model else Parameter(0)
    short, meaning = symbol(name), info.meaning + (f" ({info.unit})" if info.unit else "")
    if model and name in model.states:
        short, meaning = f"{short}(0)", model.labels.get(name, "")
    if isinstance(form, list | tuple) and form and all(isinstance(word, str) for word in form):
        widget = widgets.SelectionSlider(options=list(form))
    else:
        slider = _default(name, value or 0.0, info, model) if form is None else _read(name, form)
        widget = _numeric(slider, value)
        short, meaning = (slider.label, "") if slider.label else (short, meaning)
    widget.description, widget.tooltip = short, meaning.strip() or short
    return widget


def _read(name: str, form: Any) -> Slider:
    if isinstance(form, Slider):
        return form
    if isinstance(form, range) and len(form) > 1:
        return Slider(min(form), max(form), step=abs(form.step))
    if isinstance(form, list | tuple) and len(form) in (2, 3):
        return Slider(*form)
    raise EpicourseError(f"The slider for `{name}` must be {_FORMS}, not {form!r}.")


def _default(name: str, value: float, info: Parameter, model: Model | None) -> Slider:
    if info.range is not None:
        low, high = info.range
    elif model and is_order(model, name):
        low, high = 0.3, 1.0
    elif model and name in model.states and value >= 0:
        low, high = 0.0, 3 * value or max(model.initial.values(), default=0.0) or 1.0
    elif value > 0:
        low, high = float(f"{value / 10:.1g}"), float(f"{value * 3:.2g}")
    else:
        low, high = 3 * value, -3 * value or 1.0
    return Slider(min(low, value), max(high, value))


def _numeric(slider: Slider, value: float | None) -> Any:
    if slider.start is None and value is not None:
        slider = replace(slider, start=min(max(value, slider.low), slider.high))
    low, high, start, step = slider.low, slider.high, slider.start, slider.step
    # The browser's slider keeps seven decimals, so very small numbers travel as logarithms.
    by_itself = step is None and low > 0 and (LOG_RATIO * low <= high or high - low < TINY_RANGE)
    log = by_itself if slider.log is None else slider.log
    if log:
        start = math.sqrt(low * high) if start is None else start
        ends = math.log10(low), math.log10(high)
        if step is None:  # the browser moves the start onto the grid, so put the grid through it
            step, below = (ends[1] - ends[0]) / 400, math.log10(start) - ends[0]
            step = below / math.ceil(below / step) if below > step else step
        return widgets.FloatLogSlider(start, min=ends[0], max=ends[1], step=step)
    if isinstance(step, int) and low == int(low) and high == int(high):
        start = low + (high - low) // step // 2 * step if start is None else start
        return widgets.IntSlider(round(start), min=int(low), max=int(high), step=step)
    start = (low + high) / 2 if start is None else start
    kind = widgets.FloatSlider if step else _ExactStart
    if step is None:  # about a hundred notches, or more if the start must be told from an end
        gap = max(min(start - low, high - start) or high - low, 1e-5 * (high - low))
        step = 10.0 ** math.floor(math.log10(min((high - low) / 80, 1.5 * gap)))
    decimals = next((k for k in range(7) if math.isclose(round(step, k), step)), None)
    form = ".3g" if decimals is None else f".{decimals}f"
    return kind(start, min=low, max=high, step=step, readout_format=form)


def ends(slider: Any) -> tuple[Any, Any]:
    """Return the first and the last position of a slider."""
    if isinstance(slider, widgets.SelectionSlider):
        return slider.options[0], slider.options[-1]
    if isinstance(slider, widgets.FloatLogSlider):
        return 10**slider.min, 10**slider.max
    return slider.min, slider.max


def check_position(name: str, control: Any, value: Any) -> None:
    """Refuse a value that the widget would clip or round in silence."""
    if isinstance(control, widgets.SelectionSlider):
        checks.one_of(value, control.options, f"a choice for `{name}`")
    elif not isinstance(control, widgets.Checkbox):
        low, high = ends(control)
        x = checks.finite(value, f"`{name}`")
        if not low - 1e-12 * abs(low) <= x <= high + 1e-12 * abs(high):
            raise EpicourseError(
                f"The slider `{name}` runs from {low:g} to {high:g}, not to {x:g}."
            )
        if isinstance(control, widgets.IntSlider) and x != int(x):
            raise EpicourseError(f"The slider `{name}` takes whole numbers, not {x:g}.")


def range_of(slider: Any, start: Any, label: str) -> Slider | list[str]:
    """Return the range from which a widget could be built again."""
    if isinstance(slider, widgets.SelectionSlider):
        return list(slider.options)
    low, high = ends(slider)
    log, start = isinstance(slider, widgets.FloatLogSlider), min(max(start, low), high)
    return Slider(low, high, start, step=slider.step, log=log, label=label)
