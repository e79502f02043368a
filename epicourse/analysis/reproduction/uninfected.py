"""The equations that remain when nobody is infected, and where they come to rest."""

from contextlib import suppress
from functools import cached_property

import numpy as np
import sympy as sp
from scipy.integrate import LSODA
from sympy.utilities.iterables import connected_components

from ...core.checks import Array
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.symbolic import exact, jacobian
from ..batches import Batch, batched
from ..eigenvalues import sector_depths
from ..family import leading_root
from ..linearisation import Linearisation
from .closed_forms import MAX_FORMULA, Formulas, closed_forms
from .infections import arrows
from .splitting import healthy, split

MAX_STEPS = 4000


def uninfected(model: Model, *, generic: bool = True) -> "Uninfected":
    """Return the uninfected equations; unless ``generic``, without the terms that are 0 here."""
    zeros = frozenset(s for s, value in model.values.items() if value == 0 and not generic)
    return model.cached(("uninfected", split(model).key, zeros), lambda: Uninfected(model, zeros))


class Uninfected:
    """The equations for any parameter values ``p``. A ``state`` holds all the model's states."""

    def __init__(self, model: Model, zeros: frozenset[sp.Symbol]) -> None:
        self.model = model
        names = [s for s in model.states if s not in model.infected and s not in model.totals]
        self.x = [model.symbols[name] for name in names]
        self.index = [model.states.index(name) for name in names]
        self.rest: Formulas = {s: sp.S.Zero for s in model.state_symbols if s not in self.x}
        gone, rhs = dict.fromkeys(zeros, sp.S.Zero), model.undelayed()
        self.f = [exact(healthy(model, rhs[name].xreplace(gone))) for name in names]
        if any(f.has(sp.nan, sp.zoo) for f in self.f):
            raise EpicourseError(
                "The equations divide by 0 when nobody is infected, so there is no disease-free "
                "state. Check the denominators and the list of `infected`."
            )
        self.J = jacobian(self.f, self.x)
        self.rates, self._slopes = batched(model, self.f), batched(model, self.J)

    @cached_property
    def solutions(self) -> list[tuple[Formulas, Batch]]:
        """The isolated equilibria that have a formula."""
        distinct = {frozenset(found.items()): found for found in closed_forms(self.f, self.x)}
        return [self._compile(found) for found in distinct.values()]

    @cached_property
    def conserving(self) -> list[tuple[Formulas, Batch]]:
        """Where linear equations come to rest. The states in the formulas stand for the start."""
        if self.J.has(*self.x) or sum(map(sp.count_ops, self.f)) > MAX_FORMULA:
            return []
        start = sp.Matrix([sp.Dummy() for _ in self.x])
        laws = [v.dot(sp.Matrix(self.x) - start) for v in self.J.T.nullspace(simplify=sp.cancel)]
        back = dict(zip(start, self.x, strict=True))
        return [
            self._compile({x: formula.xreplace(back) for x, formula in found.items()})
            for found in closed_forms([*laws, *self.f], self.x)
        ]

    def _compile(self, found: Formulas) -> tuple[Formulas, Batch]:
        formulas = self.rest | found
        return formulas, batched(self.model, [formulas[s] for s in self.model.state_symbols])

    @cached_property
    def groups(self) -> list[tuple[list[int], list[int]]]:
        """For each population that flows connect, its susceptible classes and all its classes."""
        model, position = self.model, self.model.states.index
        links, susceptible = [], set()
        for source, target, rate in arrows(model):
            if source and target:
                links.append((position(source), position(target)))
            if not source or source in model.infected or healthy(model, rate) != 0:
                continue
            if target in model.infected or split(model).F.has(model.symbols[source]):
                susceptible.add(position(source))
        groups = map(sorted, connected_components((range(len(model.states)), links)))
        return [(sorted(susceptible & set(g)), g) for g in groups if susceptible & set(g)]

    def slopes(self, state: Array, p: Array) -> Array:
        """Return the Jacobian matrix."""
        return self._slopes(state, p).reshape(len(self.x), len(self.x))

    def growth(self, model: Model, state: Array, *, delays: bool = True) -> float:
        """Return a rate that is negative at a stable state: 0 for round-off, NaN if unknown."""
        p = model.parameter_array()
        J = self.slopes(state, p)
        if not J.size or not np.isfinite(J).all():
            return np.nan if J.size else -1.0
        if delays and any(lag.state not in model.infected for lag in model.lags):
            code = Linearisation.of(model)
            system = code(state[[*map(model.states.index, code.states)]], p)[2]
            with suppress(EpicourseError):  # the roots may be out of reach
                return leading_root(system.among([code.states.index(x.name) for x in self.x])).real
            return np.nan
        largest = float(sector_depths(np.linalg.eigvals(J), model.order).max())
        return 0.0 if abs(largest) <= 1e-12 * np.abs(J).max() else largest

    def at_rest(self, state: Array, p: Array, accuracy: float = 1e-6) -> bool:
        """Whether the right-hand sides vanish, by default to the accuracy of a pasted number."""
        return self._vanish(self.rates(state, p), state, p, accuracy)

    def _vanish(self, rates: Array, state: Array, p: Array, accuracy: float) -> bool:
        scale = np.abs(np.nan_to_num(self.slopes(state, p))) @ np.abs(state[self.index])
        return bool((np.abs(rates) <= accuracy * scale + 1e-300).all())

    def limit(self, start: Array, p: Array, held: tuple[list[int], ...] = ()) -> Array | None:
        """Run until the states settle, and return them; or None if they do not.

        A population that dies out or grows without bound is ``held`` at its size instead, so that
        the shares of its classes can settle.
        """

        def filled(values: Array) -> Array:
            state = np.zeros_like(start)
            state[self.index] = values
            return state

        def rates(_: float, values: Array) -> Array:
            state = filled(values)
            change = filled(self.rates(state, p))
            for members in held:
                change[members] -= state[members] * change[members].sum() / state[members].sum()
            return change[self.index]

        x, least = start[self.index], start[start > 0].min(initial=1.0)
        pace = np.abs(np.nan_to_num(self.slopes(start, p), posinf=0, neginf=0)).max(initial=0) or 1
        run = LSODA(rates, 0, x, 1e40 / pace, 1e-6 / pace, rtol=1e-8, atol=1e-15 * least)
        for step in range(MAX_STEPS):
            if step % 10 == 0 or run.status != "running":
                x = np.where(np.abs(run.y) < 1e-13 * least, 0.0, run.y)
                for _, members in self.groups:
                    before, after = start[members].sum(), filled(x)[members].sum()
                    if before and members not in held and not 1e-12 < after / before < 1e20:
                        return self.limit(start, p, (*held, members))
                if run.status != "running" or self._vanish(rates(0, x), filled(x), p, 1e-13):
                    break
            run.step()
        if self._vanish(rates(0, x), filled(x), p, 1e-6):
            return filled(x)
        for _, members in self.groups:  # a slow trend may not have gone far, but it is steady
            early, late = (
                filled(rates(0, y))[members].sum() / filled(y)[members].sum() for y in (x, run.y)
            )
            if members not in held and abs(late - early) < 1e-6 * abs(late):
                return self.limit(start, p, (*held, members))
        return None
