"""The system that decides stability: without running totals, and within its conservation laws."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix

from ...algebra.rational import fraction
from ...core.checks import Array
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.symbolic import evaluate, exact
from ..formulas import count_terms, divisors, plain_divisors, terms
from ..linearisation import active_states

MAX_COMMON = 40  # terms in a common denominator that is worth clearing


@dataclass(frozen=True)
class Reduction:
    """A smaller ``model`` with the same equilibria.

    It has the parameters of the original, and one more for the level of each conservation law.
    ``eliminated`` gives the states that the laws remove, as formulas in its names; ``conserved``
    gives each conserved quantity's initial value, or ``None`` if it has none and was not used.
    ``states`` are those of the ``original`` without the ``totals``. Any noise is left out.
    """

    original: Model
    model: Model
    states: tuple[str, ...]
    totals: tuple[str, ...]
    eliminated: Mapping[str, sp.Expr]
    conserved: Mapping[sp.Expr, float | None]

    def parameters(self, values: dict[str, float]) -> Array:
        """Return the parameter array of ``model`` after a change, which may move the levels."""
        if self.eliminated and not self._in_start.isdisjoint(values):
            moved = reduce(self.original.with_parameters(values), varying=values)
            return moved.model.parameter_array()
        return np.array([values.get(s.name, x) for s, x in self.model.values.items()])

    @cached_property
    def _in_start(self) -> set[str]:
        return {s.name for x in self.original.initial_formulas.values() for s in x.free_symbols}

    def lift(self, point: Mapping[str, float]) -> dict[str, float]:
        """Add the eliminated states to a point of the smaller model."""
        known = self.model.values | {sp.Symbol(name): x for name, x in point.items()}
        state = dict(point)
        for name, formula in self.eliminated.items():
            parts = [evaluate(term, known, name) for term in sp.Add.make_args(formula)]
            state[name] = sum(parts) if abs(sum(parts)) > 1e-14 * sum(map(abs, parts)) else 0.0
        return {name: state[name] for name in self.states}


def reduce(model: Model, call: str = "equilibria", varying: Collection[str] = ()) -> Reduction:
    """Set the running totals aside, and use each linear conservation law to remove a state.

    The levels of the laws come from the initial state, so reduce again after changing a
    parameter that the initial state depends on. That costs no algebra. A law may rest on two
    numbers being equal, as a birth and a death rate may be, unless one of them is ``varying``.
    """
    _require_rest(model, call)
    equal = _equal_numbers(model, varying)
    key = ("conservation laws", frozenset(equal.items()))
    totals, states, laws = model.cached(key, lambda: _laws(model, equal))
    symbols = model.symbols
    started = all(x.name in model.initial for law in laws.values() for x in law.free_symbols)
    if not started or len(laws) == len(states):
        conserved: dict[sp.Expr, float | None] = dict.fromkeys(laws.values())
        laws = {}
    else:
        start = {symbols[name]: sp.Rational(fraction(x)) for name, x in model.initial.items()}
        conserved = {law: float(law.xreplace(start)) for law in laws.values()}
    if not (totals or laws or model.noise):
        return Reduction(model, model, states, (), {}, conserved)

    levels = {name: _unused(f"level_{name}", model) for name in laws}
    eliminated = {name: levels[name] - law + symbols[name] for name, law in laws.items()}
    small = model.cached(
        ("reduced", *laws.items()), lambda: without(model, states, eliminated, levels)
    )
    values = {symbol.name: x for symbol, x in model.values.items()}
    small = small.with_parameters(values | {levels[s].name: conserved[laws[s]] for s in laws})
    small = small.with_initial({s: x for s, x in model.initial.items() if s in small.states})
    if model.order_parameter or model.order < 1:
        small = small.with_order(model.order_parameter or model.order)
    return Reduction(model, small, states, totals, eliminated, conserved)


def reduce_at(
    model: Model, at: Any, call: str, varying: Collection[str] = ()
) -> tuple[Reduction, dict[str, float]]:
    """Reduce with each conserved sum at its level at ``at``, and return what is left of the point.

    The levels follow the formulas in ``at``; or else those of the initial state, if it gives the
    same levels.
    """
    reduction, point = reduce(model, call, varying), model.point(at)
    if reduction.conserved:
        moved = reduce(model.with_initial(at if has_formulas(at) else point), call, varying)
        before, after = (np.array([*r.conserved.values()], dtype=float) for r in (reduction, moved))
        if has_formulas(at) or not np.allclose(before, after, rtol=1e-4, atol=0):
            reduction = moved
    return reduction, {state: point[state] for state in active_states(reduction.model)}


def has_formulas(at: Any) -> bool:
    """Tell whether a point is given in terms of the parameters."""
    return isinstance(at, Mapping) and any(isinstance(x, str | sp.Expr) for x in at.values())


def integral_laws(model: Model, states: Sequence[str]) -> list[sp.Expr]:
    """Return, as they stand at rest, the conserved quantities that hold an integral over the past.

    If (w·x)′ = g(t − τ) − g(t), then w·x plus the integral of g over the last τ is conserved. At
    rest that is w·x + τg: the integral counts those who are on their way back.
    """
    present = {lag.term: model.symbols[lag.state] for lag in model.lags}
    found = []
    for law in linear_laws(model, states, model.undelayed()).values() if present else ():
        change = sp.Add(*(law.coeff(model.symbols[s]) * exact(model.rhs[s]) for s in states))
        waiting = []
        for term in sp.Add.make_args(sp.Add(*terms(plain_divisors(change)))):
            delays = {lag.delay for lag in model.lags if term.has(lag.term)}
            mixed = term.xreplace(dict.fromkeys(present, sp.Dummy())).has(*model.state_symbols)
            if len(delays) > 1 or (delays and mixed):
                break
            waiting += [delay * term.xreplace(present) for delay in delays]
        else:
            found.append(law + sp.Add(*waiting))
    return found


def _require_rest(model: Model, call: str) -> None:
    if "impulses" in model.kinds:
        raise EpicourseError(
            f"`{call}` does not apply to a model with impulses, which settles on a periodic orbit. "
            "Use `ec.floquet` for that, or `model.with_impulses(None)` for the flow between jumps."
        )
    if not model.autonomous:
        varying = [name for name, x in model.parameters.items() if not isinstance(x, float)]
        timed = [name for name in varying if model.parse(name).has(model.symbols["t"])]
        remedy = (
            f"Give `{'`, `'.join(timed)}` constant values" if timed else "Replace t by a number"
        )
        raise EpicourseError(
            f"`{call}` needs equations that do not change with time, and these contain t. {remedy}."
        )
    if {"delay", "fractional"} <= set(model.kinds):
        raise EpicourseError(
            f"`{call}` does not support a delay together with a fractional order. Remove one."
        )


def _equal_numbers(model: Model, varying: Collection[str]) -> dict[sp.Symbol, sp.Expr]:
    """Return, for each parameter that equals an earlier one or a number in the equations, that."""
    written = model.cached("numbers", lambda: exact(sp.Tuple(*model.rhs.values())).atoms(sp.Number))
    first: dict[float, sp.Expr] = {float(abs(number)): abs(number) for number in written}
    fixed = ((s, x) for s, x in model.values.items() if x and s.name not in varying)
    return {symbol: first[x] for symbol, x in fixed if first.setdefault(x, symbol) != symbol}


def _laws(
    model: Model, equal: Mapping[sp.Symbol, sp.Expr]
) -> tuple[tuple[str, ...], tuple[str, ...], dict[str, sp.Expr]]:
    """Return the totals, the other states, and the law that removes each of some states."""
    # In a bare planar system, such as x' = y, y' = -y, both coordinates are meant to count.
    counts = model.population or len(model.states) > 2
    totals = model.totals if counts and model.totals != model.states else ()
    states = tuple(state for state in model.states if state not in totals)
    rates = {state: model.rhs[state].xreplace(equal) for state in states}
    return totals, states, linear_laws(model, states, rates)


def linear_laws(
    model: Model, states: Sequence[str], *changes: Mapping[str, sp.Expr]
) -> dict[str, sp.Expr]:
    """Return the sums of ``states`` that none of the ``changes`` alters, by the state to remove."""
    # The pivots are the states removed: by preference uninfected, and late in the list.
    order = sorted(states, key=lambda state: (state in model.infected, -states.index(state)))
    rows: dict[tuple[int, sp.Expr], list[sp.Expr]] = defaultdict(lambda: [sp.S.Zero] * len(order))
    for kind, change in enumerate(changes):
        parts = [terms(plain_divisors(exact(change[state]))) for state in order]
        # An equation may stand over one denominator, which hides the terms that it shares.
        common = sp.Mul(*{below for part in parts for term in part for below in divisors(term)})
        common = common if count_terms(common) <= MAX_COMMON else sp.S.One
        for k, part in enumerate(parts):
            for piece in (piece for term in part for piece in terms(term * common)):
                number, rest = piece.as_coeff_Mul()
                rows[kind, rest][k] += number
    matrix = DomainMatrix.from_Matrix(sp.Matrix(list(rows.values()))).to_field()
    weights, pivots = matrix.nullspace().rref()
    x = sp.Matrix([model.symbols[state] for state in order])
    return {order[k]: weights.to_Matrix()[n, :].dot(x) for n, k in enumerate(pivots)}


def _unused(name: str, model: Model) -> sp.Symbol:
    return _unused(name + "0", model) if name in model.symbols else sp.Symbol(name)


def without(
    model: Model,
    states: tuple[str, ...],
    eliminated: Mapping[str, sp.Expr],
    levels: Mapping[str, sp.Symbol],
) -> Model:
    """Return the model of ``states`` less the ``eliminated`` ones, with each level a parameter."""
    rules = {model.symbols[name]: formula for name, formula in eliminated.items()}
    for lag in model.lags:
        if lag.state in eliminated:
            then = {model.symbols[s]: sp.Function(s)(*lag.term.args) for s in states}
            rules[lag.term] = eliminated[lag.state].xreplace(then)
    kept = [state for state in states if state not in eliminated]
    constants = {symbol.name: model.parameter_info[symbol.name] for symbol in model.values}
    return Model(
        {state: model.rhs[state].xreplace(rules) for state in kept},
        constants | {level.name: 0.0 for level in levels.values()},
        infected=[state for state in model.infected if state in kept],
        population=model.population,
        name=model.name,
        time_unit=model.time_unit,
    )
