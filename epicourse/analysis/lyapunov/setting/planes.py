"""The invariant plane of a model that conserves a total, such as S + I + R without births.

Off that plane no solution can tend to the equilibrium, so a function need only work on it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import sympy as sp

from ....algebra.rational import fraction
from ....core.model import Model
from ....core.report import latex
from ...equilibria.reduction import linear_laws, without
from ..lyapunov_result import LyapunovResult, extended
from .candidate import star
from .exact_equilibrium import CLOSE


@dataclass(frozen=True)
class Plane:
    """A smaller model, its equilibrium, and the ``rules`` that remove states from a formula.

    The ``walls`` are the removed states, as formulas in those that remain.
    """

    model: Model
    at: dict[str, float]
    rules: dict[sp.Symbol, sp.Expr]
    levels: dict[sp.Expr, sp.Expr]
    walls: dict[str, sp.Expr]

    def region(self, edges: list[sp.Expr]) -> list[sp.Rel]:
        """Return the stated region in the states that remain, less any bound on the total."""
        kept = [edge for edge in edges if not self._meets(edge)]
        return [sp.Gt(edge.xreplace(self.rules), 0, evaluate=False) for edge in kept]

    def proved(self, result: LyapunovResult) -> LyapunovResult:
        """Say that a proof holds on the plane only."""
        removed = ", ".join(latex(sp.Symbol(name)) for name in self.walls)
        note = (
            f"The model conserves ${self._sums()}$. All that follows is for the solutions on that "
            f"plane, with ${removed}$ eliminated."
        )
        conserved = {law: float(level) for law, level in self.levels.items()}
        return replace(result, conserved=conserved, working=(note, *result.working))

    def not_proved(self, result: LyapunovResult) -> LyapunovResult:
        """Say that a verdict is about more than the plane."""
        note = (
            f"The model conserves ${self._sums()}$. This verdict includes the points off that "
            "plane. No proof was found on the plane itself either."
        )
        return extended(result, note)

    def _meets(self, edge: sp.Expr) -> bool:
        """Whether an edge is constant on the plane and, but for rounding, is not negative."""
        edge = sp.expand(edge.subs(self.model.values))
        margin = sp.expand(edge.xreplace(self.rules))
        return bool(margin.is_number and margin >= -CLOSE * abs(edge.as_coeff_Add()[0]))

    def _sums(self) -> str:
        return r",\ ".join(f"{latex(law)} = {latex(float(x))}" for law, x in self.levels.items())


def planes(model: Model, at: Any) -> Iterator[Plane]:
    """Yield the plane through ``at``, with the first states removed and then with the last."""
    states = [state for state in model.states if state not in model.totals]
    point = model.point(at)
    if model.kinds or not model.population or not states or not point.keys() >= set(states):
        return
    values = {model.symbols[state]: point[state] for state in states}
    stars = {x: star(model, x) for x in values}
    tried = []
    for order in (states[::-1], states):
        laws = model.cached(("plane laws", *order), partial(linear_laws, model, order, model.rhs))
        if not 0 < len(laws) < len(states) or laws in tried:
            continue
        tried.append(laws)
        sums = {law: float(law.xreplace(values)) for law in laws.values()}
        levels = {law: sp.Rational(fraction(float(f"{x:.14g}"))) for law, x in sums.items()}
        eliminated = {name: levels[law] - law + model.symbols[name] for name, law in laws.items()}
        rules = {model.symbols[name]: formula for name, formula in eliminated.items()}
        rules |= {stars[x]: formula.xreplace(stars) for x, formula in rules.items()}
        small = without(model, tuple(states), eliminated, {})
        small = small.with_parameters({symbol.name: x for symbol, x in model.values.items()})
        yield Plane(small, {s: point[s] for s in small.states}, rules, levels, eliminated)
