"""The region, and formulas on it as quotients of polynomials with exact coefficients.

A state that is positive on the region and at the equilibrium is divided by its equilibrium value.
A function such as sin u is written u·p, where the extra variable p is known only to be positive.
A parameter that is left as a symbol is an extra variable too.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from copy import copy
from typing import Any, NamedTuple, Self

import sympy as sp
from sympy.polys.rings import PolyRing

from ....algebra.number_field import ROOT
from ....algebra.polynomials import OutOfReach, Poly, Powers, degree, split_monomial, variables
from ....algebra.rational import Quotient, Quotients
from ....core.errors import EpicourseError
from ....core.report import latex
from ..setting.system import System

MAX_PRODUCT = 40_000  # pairs of terms in one multiplication
MAX_DEGREE = 24


class Edge(NamedTuple):
    """The inequality poly > 0, or poly ≥ 0 if it is not strict."""

    poly: Poly
    strict: bool


class Space(Quotients):
    """A system on a region, whose edges are left out unless the equilibrium lies on them."""

    def __init__(
        self, system: System, V: sp.Expr, region: Sequence[sp.Expr], *, scaling: bool = True
    ) -> None:
        self.system, self.numbers, self.sign = system, system.numbers, system.numbers.sign
        self.x, self.n = list(system.f), len(system.f)
        V = V.xreplace(system.constants)
        atoms = sp.Tuple(system.derivative(V), *system.f.values()).atoms(sp.Function)
        size = self.n + len(system.symbols) + len(atoms)
        self.ring = PolyRing(sp.symbols(f"y:{size}"), self.numbers.domain)
        self.extras = dict(zip(system.symbols, self.ring.gens[self.n :], strict=False))
        self.conditions: list[Poly] = []  # denominators met so far, which must not vanish
        logged = {x for u in V.atoms(sp.log) for x in self.x if not (u.args[0] / x).has(*self.x)}
        stated = [edge.xreplace(system.constants) for edge in region]
        positive = [x for x in self.x if system.model.population or x in logged or x in stated]
        rest = [self.numbers.read(system.point[x]) for x in self.x]
        self.scaled = [
            scaling and x in positive and self.sign(v) > 0
            for x, v in zip(self.x, rest, strict=True)
        ]
        one = self.numbers.one
        self.scale = [v if scaled else one for v, scaled in zip(rest, self.scaled, strict=True)]
        self.centre = [v / scale for v, scale in zip(rest, self.scale, strict=True)]
        self.edges: list[Edge] = []
        for edge, source in zip([*positive, *stated], [*positive, *region], strict=True):
            poly = self.quotient(edge).top
            side = self.sign(self.value(poly, self.centre))
            if side < 0 or not poly:
                raise EpicourseError(
                    f"The equilibrium lies outside the region, where {source} > 0. Choose a "
                    "region that contains it."
                )
            poly = self.unit(poly)
            if not poly.is_ground and (poly, side > 0) not in self.edges:
                self.edges.append(Edge(poly, side > 0))

    def with_edges(self, edges: list[Edge]) -> Self:
        """Return the same variables on another region."""
        other = copy(self)
        other.edges = edges
        return other

    def unit(self, poly: Poly) -> Poly:
        """Divide by the size of the leading coefficient."""
        return poly.quo_ground(poly.LC * self.sign(poly.LC))

    def variable_sign(self, i: int) -> str:
        """Return ">" or "≥" if the region says so of variable ``i``, and otherwise ""."""
        found = [edge.strict for edge in self.edges if edge.poly == self.ring.gens[i]]
        return ">" if i >= self.n or any(found) else "≥" if found else ""

    def is_nonnegative(self, powers: Powers) -> bool:
        """Whether a monomial is at least 0 on the region."""
        return all(k % 2 == 0 or self.variable_sign(i) for i, k in enumerate(powers))

    def interval(self, i: int) -> tuple[Any, Any]:
        """Return the bounds that edges put on variable ``i`` alone; None where there is none."""
        ends: dict[int, Any] = {1: None, -1: None}
        for poly, _ in self.edges:
            if variables(poly) == [i] and degree(poly) == 1:
                side, end = self.sign(poly.LC), -poly.coeff(1) / poly.LC
                if ends[side] is None or self.sign(end - ends[side]) == side:
                    ends[side] = end
        return ends[1], ends[-1]

    def within_pi(self, u: Poly, times: int = 1) -> bool:
        """Whether ``u`` is linear in one variable and stays inside ±π (or that many times π)."""
        if len(variables(u)) != 1 or degree(u) != 1 or variables(u)[0] >= self.n:
            return False
        limit = self.numbers.read(times * sp.Rational("3.14159265358979323"))
        ends = self.interval(variables(u)[0])
        return all(
            end is not None and self.sign(limit**2 - (u.LC * end + u.coeff(1)) ** 2) >= 0
            for end in ends
        )

    def value(self, poly: Poly, point: Sequence[Any]) -> Any:
        """Evaluate a polynomial that is free of the extra variables."""
        if any(i >= self.n for i in variables(poly)):
            raise OutOfReach("Functions such as sin and exp cannot be nested or divided by.")
        return self.numbers.value(poly, point)

    def moved(self, chosen: Collection[int], step: sp.Expr) -> list[Any]:
        """Return the equilibrium, with a step added to the ``chosen`` variables."""
        size = self.numbers.read(step)
        return [c + size if i in chosen else c for i, c in enumerate(self.centre)]

    def rounded(self, point: Sequence[Any]) -> dict[str, float]:
        """Return a point in floats, and in the model's own states."""
        states = zip(self.x, point, self.scale, strict=True)
        return {x.name: self.numbers.rounded(y * s) for x, y, s in states}

    def shifted(self, poly: Poly, direction: int = 1) -> Poly:
        """Rewrite in the distances from the equilibrium; ``direction=-1`` undoes that."""
        moves = zip(self.ring.gens, self.centre, strict=False)
        pairs = [(y, y + self.ring(c) * direction) for y, c in moves if c]
        return poly.compose(pairs) if pairs else poly

    def atom(self, formula: sp.Expr) -> Quotient:
        if formula.is_Rational or formula == ROOT:
            return Quotient(self.ring(self.numbers.read(formula)), Counter())
        if formula in self.x:
            i = self.x.index(formula)
            return Quotient(self.ring.gens[i].mul_ground(self.scale[i]), Counter())
        known = formula in self.system.symbols
        return Quotient(self.extras[formula] if known else self._function(formula), Counter())

    def times(self, a: Poly, b: Poly) -> Poly:
        degrees = (max((sum(m[: self.n]) for m in poly), default=0) for poly in (a, b))
        if len(a) * len(b) > MAX_PRODUCT or sum(degrees) > MAX_DEGREE:
            raise OutOfReach(
                f"The formulas are too large: the limits are degree {MAX_DEGREE} and "
                f"{MAX_PRODUCT:,} terms."
            )
        return a * b

    def inverse(self, formula: sp.Expr) -> Quotient:
        """Convert 1 over a formula, and note its factors in ``conditions``."""
        base = self.quotient(formula)
        if not base.top:
            raise OutOfReach("A formula divides by 0.")
        powers, rest = split_monomial(base.top)
        bottom = Counter({y: k for y, k in zip(self.ring.gens, powers, strict=True) if k})
        size = rest.LC
        if not rest.is_ground:  # scale it to be 1 at the equilibrium
            size = size if self.system.symbols else self.value(rest, self.centre) or size
            bottom[rest.quo_ground(size)] += 1
        self.conditions += [factor for factor in bottom if factor not in self.conditions]
        return Quotient(self.product(base.bottom).quo_ground(size), bottom)

    def _function(self, formula: sp.Expr) -> Poly:
        kinds = (sp.sin, sp.tanh, sp.atan, sp.sinh, sp.exp, sp.log)
        if not isinstance(formula, kinds) or (inner := self.quotient(formula.args[0])).bottom:
            raise OutOfReach(
                f"The certificates work with fractions, and cannot handle ${self.tex(formula)}$."
            )
        u, argument, offset = inner.top, formula.args[0], 0
        if isinstance(formula, sp.sin) and not self.within_pi(u):
            raise OutOfReach("The sine has a known sign only between -π and π. State a `region`.")
        if isinstance(formula, sp.log):
            if self.sign(self.value(u, self.centre)) <= 0:
                raise OutOfReach("A logarithm is undefined at the equilibrium.")
            self.conditions.append(self.unit(u))
            u, argument = u - 1, argument - 1
        elif isinstance(formula, sp.exp) and self.value(u, self.centre):
            u, argument = self.ring.one, sp.S.One
        elif isinstance(formula, sp.exp):
            offset = 1
        meaning = (formula - offset) / argument
        if meaning not in self.extras:
            if self.n + len(self.extras) == self.ring.ngens:
                raise OutOfReach(f"The certificates cannot handle ${self.tex(formula)}$.")
            self.extras[meaning] = self.ring.gens[self.n + len(self.extras)]
        return u * self.extras[meaning] + offset

    def names(self) -> list[sp.Symbol]:
        """Return a symbol that typesets each variable."""
        pairs = zip(self.x, self.scaled, strict=True)
        names = [sp.Symbol(rf"\tilde{{{self.tex(x)}}}") if scaled else x for x, scaled in pairs]
        return names + [sp.Symbol(rf"{{\left[{self.tex(e)}\right]}}") for e in self.extras]

    def written(self, poly: Poly, *, exactly: bool = False) -> sp.Expr:
        """Return a polynomial for display, or exactly and in the model's own states."""
        write, names = self.numbers.shown, self.names()
        if exactly:
            write = self.numbers.write
            names = [x * write(s**-1) for x, s in zip(self.x, self.scale, strict=True)]
            names += self.extras
        return sp.Add(*(write(c) * sp.Mul(*map(pow, names, m)) for m, c in poly.items()))

    def region(self) -> list[sp.Expr]:
        """Return the edges exactly, in the model's own states."""
        return [self.written(edge.poly, exactly=True) for edge in self.edges]

    def tex(self, formula: Any) -> str:
        """Typeset a polynomial or an expression."""
        shown = self.written(formula) if isinstance(formula, dict) else formula
        return latex(shown, self.system.model)
