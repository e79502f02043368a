"""The equations with exact numbers, their exact equilibrium, and the states that can wait."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ....algebra.number_field import Numbers
from ....algebra.rational import fraction
from ....core.errors import EpicourseError
from ....core.model import Model
from ....core.symbolic import exact
from ....core.view import require_model
from .candidate import star
from .exact_equilibrium import exact_equilibrium

INSTEAD = {
    "delay": (
        "a delay: its state is a whole piece of history, so it needs a functional. Use "
        "`ec.lyapunov_functional`, or `ec.characteristic_roots` for local stability"
    ),
    "impulses": (
        "impulses: V would also have to fall at each jump. Use `ec.floquet`, or remove them with "
        "`model.with_impulses(None)`"
    ),
    "noise": (
        "noise: V then changes by Itô's formula. Use `ec.ito`, or remove the noise with "
        "`model.with_noise(None)`"
    ),
}


@dataclass(frozen=True)
class System:
    """The states that are kept, with x' = ``f[x]`` and f = 0 exactly at ``point``.

    ``followers`` and ``totals`` are set aside. ``constants`` gives parameters and starred states.
    ``symbols`` are positive constants that ``f`` may still contain.
    """

    model: Model
    f: dict[sp.Symbol, sp.Expr]
    numbers: Numbers
    point: dict[sp.Symbol, sp.Expr]
    constants: dict[sp.Symbol, sp.Expr]
    state: dict[str, float]
    followers: tuple[sp.Symbol, ...] = ()
    totals: tuple[sp.Symbol, ...] = ()
    symbols: tuple[sp.Symbol, ...] = ()

    def derivative(self, V: sp.Expr) -> sp.Expr:
        """Return the derivative of V along solutions, grad V · f."""
        return sp.Add(*(V.diff(x) * rate for x, rate in self.f.items()))


def require_ordinary(model: Model, call: str) -> None:
    """Refuse the models to which Lyapunov's theorems, in this form, do not apply."""
    require_model(model, call)
    for kind in model.kinds:
        if kind in INSTEAD:
            raise EpicourseError(f"`{call}` does not support a model with {INSTEAD[kind]}.")
    if not model.autonomous:
        raise EpicourseError(
            f"`{call}` does not support time-varying rates, for which LaSalle's principle fails. "
            "Give each a number with `model.with_parameters(...)`."
        )


def make_exact(model: Model, at: Any, mentioned: Iterable[sp.Expr]) -> System:
    """Return the exact system. States that occur in ``mentioned`` are never set aside."""
    given = model.point(at)
    values = {symbol: sp.Rational(fraction(x)) for symbol, x in model.values.items()}
    f = {model.symbols[s]: exact(rate).xreplace(values) for s, rate in model.rhs.items()}
    used = set().union(*(formula.free_symbols for formula in mentioned))
    wanted = {x for x in f if x in used or star(model, x) in used}
    followers, totals = _set_aside(f, wanted) if model.population else ([], [])
    f = {x: rate for x, rate in f.items() if x not in followers + totals}
    for x in f:
        if x.name not in given:
            raise EpicourseError(f"`at` has no value for `{x}`. Add one, or leave `{x}` out of V.")
        if model.population and given[x.name] < -1e-11 * max(1, *given.values()):
            raise EpicourseError(
                f"`at` has {x} = {given[x.name]:g}, outside the positive orthant. Take an "
                "equilibrium from `ec.equilibria(model, feasible=True)`."
            )
    numbers, point = exact_equilibrium(list(f.values()), {x: given[x.name] for x in f})
    point = {x: point[x] for x in f}
    state = given | {x.name: numbers.rounded(numbers.read(v)) for x, v in point.items()}
    for y in followers:
        rate = exact(model.rhs[y.name]).xreplace(values)
        known = {model.symbols[s]: sp.Float(value) for s, value in state.items()}
        state[y.name] = float((y - rate / rate.diff(y)).xreplace(known | {y: sp.S.Zero}))
    constants = values | {star(model, x): value for x, value in point.items()}
    ordered = (tuple(x for x in model.state_symbols if x in some) for some in (followers, totals))
    return System(model, f, numbers, point, constants, state, *ordered)


def _set_aside(
    f: dict[sp.Symbol, sp.Expr], wanted: set[sp.Symbol]
) -> tuple[list[sp.Symbol], list[sp.Symbol]]:
    """Peel off running totals, then states with y' = h(x) - k y, k > 0, on which nothing depends.

    With h a polynomial, such a y tends to h(x*)/k whenever x tends to x*.
    """
    totals = [y for y in f if y not in wanted and not any(rate.has(y) for rate in f.values())]
    totals = totals if len(totals) < len(f) else []

    def settles(y: sp.Symbol) -> bool:
        decay = f[y].diff(y)
        return bool(y not in wanted and decay.is_Rational and decay < 0 and f[y].is_polynomial(*f))

    return peeled({x: rate for x, rate in f.items() if x not in totals}, settles), totals


def peeled(f: dict[sp.Symbol, sp.Expr], settles: Callable[[sp.Symbol], bool]) -> list[sp.Symbol]:
    """Return states that settle, and on which only those later in the list depend. One is left."""
    for y in reversed(f):
        others = {x: rate for x, rate in f.items() if x != y}
        if others and not any(rate.has(y) for rate in others.values()) and settles(y):
            return [*peeled(others, settles), y]
    return []
