"""Choose the disease-free state: always as numbers, and as formulas where there are any."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from ...core.checks import Array
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.symbolic import evaluate, exact
from .closed_forms import Formulas
from .splitting import FAILS
from .uninfected import uninfected

GIVE_IT = 'Give the state to use, as in `ec.r0(model, at={"S": 1000, "I": 0})`.'
CONTINUUM = (
    "The disease-free states form a continuum, as when there are no births. The one used has the "
    "whole initial population susceptible."
)
SETTLED = (
    "The disease-free state is the one at which the whole initial population settles if it starts "
    "susceptible."
)
UNSETTLED = (
    "Without infection the susceptible population does not settle at a positive level, so the "
    "method's assumption of a stable disease-free equilibrium fails. The number is taken with the "
    "whole initial population {}, and describes only the start."
)


@dataclass(frozen=True, eq=False)
class DiseaseFree:
    """All the states as numbers, and how they were found.

    They are ``start``, or where the population settles from there if it ``moves``. Unless they
    were ``given``, other parameter values call for a new search.
    """

    model: Model
    state: Array
    start: Formulas
    moves: bool = False
    given: bool = False
    notes: tuple[str, ...] = ()

    def followed(self, model: Model) -> "DiseaseFree":
        """Return the same state for a model with other numbers."""
        if not self.given:
            return disease_free(model)
        start = _numbers(model, self.start)
        return replace(self, model=model, state=_settled(model, start) if self.moves else start)

    @cached_property
    def formulas(self) -> Formulas:
        """The formulas that are right here, and still right when all the parameters change.

        That keeps out one that is right only because two numbers happen to be equal.
        """
        if not self.moves:
            return self.start
        model, found = self.model, dict(uninfected(self.model).rest)
        shrunk = 1 - 1e-3 * np.random.default_rng(0).uniform(0.2, 1, len(model.values))
        values = zip(map(str, model.values), model.parameter_array() * shrunk, strict=True)
        with suppress(EpicourseError):
            other = self.followed(model.with_parameters(dict(values)))
            for formulas in self._candidates():
                right = _agree(_numbers(model, formulas), self.state, 1e-5)
                right &= _agree(_numbers(other.model, formulas), other.state, 1e-8)
                for k in np.flatnonzero(right):
                    found.setdefault(model.state_symbols[k], formulas[model.state_symbols[k]])
        return found

    def _candidates(self) -> Iterator[Formulas]:
        for system in uninfected(self.model), uninfected(self.model, generic=False):
            for formulas, _ in [*system.solutions, *system.conserving]:
                yield {x: formula.xreplace(self.start) for x, formula in formulas.items()}
        yield self.start


def disease_free(model: Model) -> DiseaseFree:
    """Return the state at which a population without infection settles."""
    system, states = uninfected(model), _isolated(model)
    stable = [free for free in states if system.growth(model, free.state, delays=False) < 0]
    stable = stable or [free for free in states if system.growth(model, free.state) < 0]
    stable = [free for free in stable if _populated(model, free)]
    if len(stable) > 1:
        raise EpicourseError(
            f"The model has {len(stable)} stable disease-free states, each with its own "
            f"reproduction number. {GIVE_IT}"
        )
    return stable[0] if stable else _from_the_start(model)


def _populated(model: Model, free: DiseaseFree) -> bool:
    """Whether each population has susceptibles, unless it is empty only at these values.

    So a vector whose births are set to 0 is absent, but hosts that merely lack births are not.
    """
    groups = [classes for classes, _ in uninfected(model).groups]
    if groups and not any(free.state[classes].any() for classes in groups):
        return False
    return all(any(free.start[model.state_symbols[k]] != 0 for k in classes) for classes in groups)


def given_state(model: Model, at: Any) -> DiseaseFree:
    """Read and check the state in ``at``."""
    given = getattr(at, "state", at)
    if isinstance(given, dict):
        given = {s: 0 for s in model.states if s not in map(str, given)} | given
    point = dict.fromkeys(model.states, 0.0) | model.point(given)
    for name, value in point.items():
        if value < 0 or (name in model.infected and value > 1e-12 * max(point.values())):
            raise EpicourseError(
                f"`at` is not a disease-free state: it has {name} = {value:g}. Infected states "
                "must be 0, and the others 0 or more."
            )
    point |= dict.fromkeys(model.infected, 0.0)
    start = {model.symbols[state]: _fraction(value) for state, value in point.items()}
    written = {}
    for name, source in given.items() if isinstance(given, dict) else ():
        if (formula := model.parse(source)).free_symbols:
            written[model.parse(name)] = formula
    state, system = np.array(list(point.values())), uninfected(model)
    free = DiseaseFree(model, state, start | written, given=True)
    if not system.at_rest(state, model.parameter_array()):
        note = (
            "The given state is not an equilibrium, so this is an effective reproduction number "
            "at that state and no threshold for stability."
        )
        return replace(free, notes=(note,))
    if system.growth(model, state, delays=False) > 0 and system.growth(model, state) > 0:
        raise EpicourseError(
            f"{FAILS} the state in `at` is unstable even without infection. Leave `at` out, or "
            "choose a stable disease-free state."
        )
    if written:
        return free
    for known in _isolated(model):
        if _agree(known.state, state, 1e-5).all():
            return replace(free, start=known.start)
    if hasattr(at, "eigenvalues"):  # `equilibria` takes a conserved total from the initial state
        with suppress(EpicourseError):
            if _agree((usual := disease_free(model)).state, state, 1e-5).all():
                return replace(usual, notes=())
    return replace(free, moves=True)


def _isolated(model: Model) -> list[DiseaseFree]:
    """Return the equilibria with a formula, and with no negative state."""
    system, p, found = uninfected(model), model.parameter_array(), []
    for formulas, function in system.solutions:
        state = function(np.zeros(len(model.states)), p) + 0.0
        if np.isfinite(state).all() and (state >= 0).all() and system.at_rest(state, p, 1e-10):
            found.append(DiseaseFree(model, state, formulas))
    return found


def _from_the_start(model: Model) -> DiseaseFree:
    """Make the whole initial population susceptible, and see where it settles."""
    if len(model.initial) < len(model.states):
        raise EpicourseError(
            "The disease-free state of this model depends on the size of its population. Give "
            f"every state an initial value. Or: {GIVE_IT}"
        )
    system, p = uninfected(model), model.parameter_array()
    start, whole = _all_susceptible(model, [])
    state = _settled(model, start)
    # A class that fills again, as larvae do, holds nobody who is immune, and is left alone.
    if refilled := np.flatnonzero((state > 0) & (start == 0) & (model.start() > 0)).tolist():
        start, whole = _all_susceptible(model, refilled)
        state = _settled(model, start)
    unmoved = _agree(state, start, 1e-12).all()
    if not system.at_rest(state, p):
        note = UNSETTLED.format("susceptible" if unmoved else "shared out as it would be in time")
    elif (growth := system.growth(model, state, delays=False)) > 0:
        raise EpicourseError(
            "The disease-free state is unstable even without infection, so an assumption of the "
            "next-generation method fails. Start every uninfected state above 0."
        )
    else:
        note = CONTINUUM if unmoved and not growth < 0 else SETTLED
    if note == CONTINUUM and any(len(classes) > 1 for classes, _ in system.groups):
        note += " Those who start infected or immune join the largest susceptible class."
    sizes = {start[members].sum() for _, members in system.groups}
    namesakes = [s.name for s, x in model.values.items() if x in sizes and x > 1]
    if namesakes and not model.initial_formulas:
        note += f" For a formula in which `{namesakes[0]}` is its size, use it in `initial`."
    if zeros := [s.name for s, x in model.values.items() if x == 0 and sp.Tuple(*system.f).has(s)]:
        note += f" The formula is for `{'` = `'.join(zeros)}` = 0."
    return DiseaseFree(model, state, whole, moves=True, notes=(note,))


def _all_susceptible(model: Model, kept: list[int]) -> tuple[Array, Formulas]:
    """Return the initial state with all but the ``kept`` classes moved to a susceptible one."""
    system, start, written = uninfected(model), model.start(), model.initial_formulas
    parts = [exact(written[s]) if s in written else _fraction(x) for s, x in model.initial.items()]
    for classes, members in system.groups:
        largest = classes[start[classes].argmax()]
        for k in set(members) - {*classes, *kept}:
            start[largest], parts[largest] = start[largest] + start[k], parts[largest] + parts[k]
            start[k], parts[k] = 0.0, sp.S.Zero
    start[np.isin(range(start.size), system.index, invert=True)] = 0.0
    formulas = dict(zip(model.state_symbols, map(sp.expand_mul, parts), strict=True))
    return start, formulas | system.rest


def _settled(model: Model, start: Array) -> Array:
    """Return where the population goes from ``start``; or ``start``, if its susceptibles go."""
    system, p = uninfected(model, generic=False), model.parameter_array()
    if system.at_rest(start, p, 1e-13):
        return start
    susceptible = [k for classes, _ in uninfected(model).groups for k in classes if start[k]]

    def populated(state: Array) -> bool:
        return bool((state[susceptible] > 1e-9 * start[susceptible]).all() and (state >= 0).all())

    for _, function in system.conserving:
        state = function(start, p)
        if populated(state) and system.growth(model, state, delays=False) <= 0:
            return state
    with np.errstate(all="ignore"):
        end = uninfected(model).limit(start, p)
    return end if end is not None and populated(end) else start


def _numbers(model: Model, formulas: Formulas) -> Array:
    """Evaluate a state. A formula that has no value here gives NaN."""
    state, values = np.full(len(model.states), np.nan), model.values
    for k, x in enumerate(model.state_symbols):
        with suppress(EpicourseError):
            state[k] = evaluate(formulas[x], values, x.name)
    return state


def _agree(a: Array, b: Array, accuracy: float) -> np.ndarray:
    return np.isclose(a, b, rtol=accuracy, atol=0)


def _fraction(value: float) -> sp.Expr:
    return sp.Rational(f"{value:.15g}")
