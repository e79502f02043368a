"""The delays at which an equilibrium loses or regains its stability.

References
----------
Beretta and Kuang (2002), Geometric stability switch criteria in delay differential systems with
delay dependent parameters, SIAM J. Math. Anal. 33.
"""

from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from ...core import checks
from ...core.checks import Array
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.parser import canonical
from ...core.report import Report, latex, number, table
from ..family import Family, leading_root, walk
from ..linearisation import ON_AXIS, equilibrium_near, require_rest
from .spectrum import Linear, rightmost


class Switch(NamedTuple):
    """A change of stability. ``frequency`` is ω for roots ±iω, and 0 for a root at 0."""

    delay: float
    frequency: float
    destabilising: bool
    state: dict[str, float]


@dataclass(frozen=True, repr=False)
class CriticalDelay(Report):
    """The result of :func:`critical_delay`; ``ec.plot`` draws ``growth`` against ``delays``.

    Attributes
    ----------
    switches
        Each ``(delay, frequency, destabilising, state)``, shortest delay first.
    delays, growth
        The delays that were tried, and the real part of the rightmost root at each.
    """

    parameter: str
    switches: tuple[Switch, ...]
    delays: Array
    growth: Array
    notes: tuple[str, ...]
    model: Model

    @property
    def delay(self) -> float | None:
        """The first delay at which stability changes, or ``None`` if none was found."""
        return self.switches[0].delay if self.switches else None

    @property
    def frequency(self) -> float | None:
        """The imaginary part of the roots that cross there."""
        return self.switches[0].frequency if self.switches else None

    @property
    def period(self) -> float | None:
        """The period 2π/ω of the oscillation there, if there is one."""
        return 2 * np.pi / self.frequency if self.frequency else None

    def _markdown(self) -> str:
        name = latex(self.model.symbols[self.parameter], self.model)
        span = f"${latex(float(self.delays[0]))} \\le {name} \\le {latex(float(self.delays[-1]))}$"
        if not self.switches:
            signs = set(np.sign(self.growth)) - {0}
            verdict = "stable" if signs == {-1} else "unstable" if signs else "undecided"
            text = f"**No change of stability found** for {span}: {verdict} at the delays tried."
            return "\n\n".join([text, *self.notes])
        rows = [
            [
                switch.delay,
                "unstable" if switch.destabilising else "stable",
                f"±{number(switch.frequency)}i" if switch.frequency else "0",
                2 * np.pi / switch.frequency if switch.frequency else "none",
            ]
            for switch in self.switches
        ]
        title = f"**Critical delay** ${name} = {latex(self.delay)}$, from a search of {span}."
        header = [f"${name}$", "becomes", "crossing roots", "period"]
        return "\n\n".join([title, table(header, rows), *self.notes])


def critical_delay(
    model: Model, at: Any, parameter: str | None = None, *, up_to: float | None = None
) -> CriticalDelay:
    """Find the delays at which the rightmost characteristic root crosses the imaginary axis.

    The equilibrium is followed as the delay changes, so it and the coefficients may depend on the
    delay. Some 250 delays are tried, and each turn of the growth rate towards 0 is examined. That
    is a search and not a proof; :func:`absolute_stability` can rule out a crossing. A conserved
    quantity keeps the value that it has at ``at``, and its root at 0 is set aside.

    Parameters
    ----------
    at
        The equilibrium, at the model's own delay.
    parameter
        The name of the delay, if there are several.
    up_to
        The longest delay to try; by default 100 times the model's own delay or its fastest time
        scale, whichever is longer.

    Examples
    --------
    >>> hopf = ec.critical_delay(ec.models.hutchinson().with_parameters(r=1), {"x": 1})
    >>> round(hopf.delay, 6), round(hopf.frequency, 6)
    (1.570796, 1.0)
    """
    require_rest(model, "critical_delay")
    name = _delay_parameter(model, parameter)
    system = equilibrium_near(model, at)[1]
    own = model.parameters[name]
    if up_to is None:
        up_to = 100 * max(own, 1 / (system.rate() or 1))
    top = checks.positive(up_to, "`up_to`")
    grid = np.union1d(np.linspace(0, top, 101), np.geomspace(1e-4 * top, top, 151))
    branch = _Branch(Family(model, (name,), at, "critical_delay"), own)
    approach = np.linspace(own, top, 50) if own > top else np.empty(0)
    shorter = np.append(approach, grid[grid <= own][::-1])
    notes = [*branch.follow(shorter), *branch.follow(grid[grid > own])]
    if branch.neutral:
        notes.append(
            "The equilibrium lies on a continuum, as when a quantity is conserved, so a root stays "
            "at 0 for every delay. That root is set aside, and stability is across the continuum."
        )
    delays = np.array([delay for delay in grid if delay in branch.roots])
    if delays.size < 2:
        raise EpicourseError(f"There is no range of {name} to search. {' '.join(notes)}")
    for left, middle, right in zip(delays, delays[1:], delays[2:], strict=False):
        branch.examine_turn(left, middle, right)
    delays = np.array(sorted(delay for delay in branch.roots if delay <= top))
    growth = np.array([branch.growth(delay) for delay in delays])
    switches = [
        branch.crossing(left, right)
        for left, right in pairwise(delays[growth != 0])
        if (branch.growth(left) > 0) != (branch.growth(right) > 0)
    ]
    return CriticalDelay(name, tuple(switches), delays, growth, tuple(notes), model)


def _delay_parameter(model: Model, parameter: str | None) -> str:
    names = sorted({symbol.name for lag in model.lags for symbol in lag.delay.free_symbols})
    if not names:
        raise EpicourseError(
            "`critical_delay` needs a delay that is a parameter, as in `x(t - tau)`."
        )
    if parameter is None and len(names) > 1:
        raise EpicourseError(
            f'The delays depend on {", ".join(names)}. Say which to vary: `parameter="{names[0]}"`.'
        )
    return checks.one_of(canonical(parameter or names[0]), names, "a delay of this model")


def _roots_at_zero(system: Linear) -> int:
    return int((np.abs(rightmost(system, 6)) <= ON_AXIS * system.rate()).sum())


class _Branch:
    """An equilibrium and its rightmost root, as functions of the delay."""

    def __init__(self, family: Family, own: float) -> None:
        self.family, self.states = family, {own: family.solve(np.array([own]), family.start)[0]}
        self.roots: dict[float, complex] = {}
        self.neutral = family.neutral
        with suppress(EpicourseError):  # there may be a continuum with no law behind it
            systems = (self._reach(delay)[1] for delay in (own, 1.001 * own))
            self.neutral = max(self.neutral, min(map(_roots_at_zero, systems)))

    def growth(self, delay: float) -> float:
        if delay not in self.roots:
            x, system = self._reach(delay)
            self.roots[delay], self.states[delay] = leading_root(system, self.neutral), x
        return self.roots[delay].real

    def follow(self, delays: Array) -> list[str]:
        """Go through the delays until something ends the branch, and say what did."""
        feasible = self.family.reduction.model.population and (self.family.start >= 0).all()
        for delay in delays.tolist():
            where = f"The search stops at a delay of {number(delay, 3)}."
            try:
                self.growth(delay)
            except EpicourseError as error:
                return [f"{where} {error}"]
            if feasible and (self.states[delay] < 0).any():
                return [f"{where} The equilibrium has a negative state there."]
        return []

    def examine_turn(self, left: float, middle: float, right: float) -> None:
        """Where the growth rate nears 0 and turns back, see whether it crosses in between."""
        sign = np.sign(self.growth(middle))
        before, here, after = (sign * self.growth(delay) for delay in (left, middle, right))
        if here < min(before, after) and 20 * (max(before, after) - here) > here:
            minimize_scalar(
                lambda delay: sign * self.growth(delay),
                bounds=(left, right),
                options={"xatol": 1e-5 * (right - left)},
            )

    def crossing(self, left: float, right: float) -> Switch:
        delay = brentq(self.growth, left, right, xtol=1e-13 * right)
        state = dict(zip(self.family.code.states, self.states[delay].tolist(), strict=True))
        return Switch(delay, abs(self.roots[delay].imag), self.growth(left) < 0, state)

    def _reach(self, delay: float) -> tuple[Array, Linear]:
        """Aim along the line through two near points, which keeps to a branch at a crossing."""
        near, *others = sorted(self.states, key=lambda known: abs(known - delay))
        x, change = self.states[near], np.zeros(self.family.start.size)
        for other in others:
            if abs(other - near) > 0.1 * abs(delay - near):
                change = (self.states[other] - x) * (delay - near) / (other - near)
                break
        return walk(self.family.solve, (np.array([near]), np.array([delay])), x, change)
