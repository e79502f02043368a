"""The quantities to be estimated, their bounds, and the coordinates in which they are sought."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core import checks
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.parser import canonical

ORDER = "order"
LOWEST_ORDER = 0.05


@dataclass(frozen=True)
class Unknown:
    """One quantity. It is sought as z = log(x/scale) if x ≥ 0, and else as z = asinh(x/scale).

    Either way a step in z is a relative change, so 2e-7 and 2e7 are found alike.
    """

    name: str
    start: float
    lower: float
    upper: float

    @property
    def logarithmic(self) -> bool:
        """Whether the quantity cannot be negative."""
        return self.lower >= 0

    @property
    def scale(self) -> float:
        """A typical size."""
        ends = [abs(end) / 10 for end in (self.lower, self.upper) if 0 < abs(end) < np.inf]
        return abs(self.start) or max(ends, default=1.0)

    @property
    def limits(self) -> tuple[float, float]:
        """The bounds in z."""
        return self.coordinate(self.lower), self.coordinate(self.upper)

    def coordinate(self, value: float) -> float:
        """Return the z of a value."""
        if not self.logarithmic:
            return float(np.arcsinh(value / self.scale))
        return float(np.log(value / self.scale)) if value > 0 else -np.inf

    def value(self, z: float) -> float:
        """Return the value at z, which rounding never takes past a bound."""
        with np.errstate(over="ignore"):
            value = self.scale * (np.exp(z) if self.logarithmic else np.sinh(z))
        return float(min(max(value, self.lower), self.upper))


def read_unknowns(model: Model, names: Any, bounds: Any) -> list[Unknown]:
    """Return the unknowns that ``fit`` was given by name."""
    names = [names] if isinstance(names, str) else names
    if isinstance(names, dict) or not hasattr(names, "__iter__") or not (names := list(names)):
        raise EpicourseError(
            'List the names to estimate, such as ["beta", "gamma"]. The search starts from their '
            "values in the model."
        )
    now = model.parameters | dict(zip(model.states, model.start().tolist(), strict=True))
    now.setdefault(ORDER, model.order)
    listed = [checks.one_of(canonical(n), now, "a parameter or a state") for n in names]
    orders = [name for name in listed if is_order(model, name)]
    if len(set(listed)) < len(listed) or len(orders) > 1:
        raise EpicourseError("A quantity is listed twice among those to estimate. Keep one.")
    given = {
        checks.one_of(canonical(name), listed, "among the names to estimate"): ends
        for name, ends in checks.mapping(bounds, "`bounds`", '{"beta": (0, 5)}').items()
    }
    unknowns = []
    for name in listed:
        start = now[name]
        if not isinstance(start, float):
            raise EpicourseError(
                f"`{name}` is the formula {start}, not a number. Estimate the parameters in it."
            )
        signed = start < 0 or (not model.population and (start == 0 or name in model.states))
        is_delay = any(str(lag.delay) == name for lag in model.lags)
        lower, upper = -np.inf if signed and not is_delay else 0.0, np.inf
        if name in orders:
            lower, upper = min(LOWEST_ORDER, start), 1.0
        if name in given:
            lower, upper = _ends(name, given[name])
            if name in orders:
                lower, upper = lower if lower > 0 else LOWEST_ORDER, min(upper, 1.0)
        if not lower < upper:
            raise EpicourseError(
                f"The bounds of `{name}` leave no room: {lower:g} to {upper:g}. Give (lowest, "
                "highest); to hold a value fixed, leave its name out of the list."
            )
        unknowns.append(Unknown(name, min(max(start, lower), upper), lower, upper))
    return unknowns


def is_order(model: Model, name: str) -> bool:
    """Tell whether a name means the order of the derivative. The model may have its own "order"."""
    taken = ORDER in model.states or ORDER in model.parameter_info
    return name == model.order_parameter or (name == ORDER and not taken)


def assign(model: Model, values: dict[str, float]) -> Model:
    """Return the model with these parameters, initial values and order."""
    values = dict(values)
    if ORDER in values and is_order(model, ORDER):
        if model.order_parameter:
            values[model.order_parameter] = values.pop(ORDER)
        else:
            model = model.with_order(values.pop(ORDER))
    return model.with_values(values)


def _ends(name: str, ends: Any) -> tuple[float, float]:
    try:
        lower, upper = ends
        return -np.inf if lower is None else float(lower), np.inf if upper is None else float(upper)
    except (TypeError, ValueError):
        raise EpicourseError(
            f"The bounds of `{name}` must be a pair such as (0, 5) or (0, None), not {ends!r}."
        ) from None
