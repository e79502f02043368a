"""All the real solutions of polynomial equations.

What :mod:`.cases` cannot solve goes to a Gröbner basis. Each case then ends in a :class:`Piece`:
one solution, or a family of them.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import sympy as sp

from . import groebner
from .cases import Case, Chain, Splitter
from .groebner import Root
from .polynomials import Budget, OutOfReach, Point, Poly, mp, value, variables


@dataclass(frozen=True)
class Piece:
    """Variables that a ``root`` fixes, are ``free`` or on a plane ``curve``, and the rest."""

    chain: Chain
    root: Root | None = None
    free: tuple[int, ...] = ()
    curve: Poly | None = None

    @cached_property
    def fixed(self) -> Point:
        """The variables that the root fixes."""
        return self.root.point() if self.root else {}

    @property
    def dimension(self) -> int:
        """The number of degrees of freedom."""
        return len(self.free) + (self.curve is not None)

    def base(self) -> Point:
        """Return the fixed variables, with the free ones at values that are nothing special."""
        return self.fixed | {k: mp.sqrt(k + mp.pi) for k in self.free}

    def complete(self, point: Point, evaluate: Callable = value) -> Point | None:
        """Work back through the substitutions, unless one divides by 0."""
        point = dict(point)
        for k, a, b in reversed(self.chain):
            if not (below := evaluate(a, point)):
                return None
            point[k] = evaluate(b, point) / below
        return point

    def touches(self, point: Point, budget: Budget) -> bool:
        """Whether members of this family come arbitrarily close to the point."""
        near = self.base() | {k: point[k] + mp.sqrt(k + mp.pi) * 1e-120 for k in self.free}
        if self.curve is not None:
            if value(self.curve, point) or not _on_a_branch(self.curve, point, budget):
                return False
            near |= {k: point[k] for k in variables(self.curve)}
        member = self.complete(near)
        return member is not None and all(abs(member[k] - point[k]) < 1e-60 for k in point)


def solve(equations: list[Poly], poles: list[Poly], budget: Budget) -> list[Piece]:
    """Return the real solutions at which no pole is 0. No piece lies within another."""
    solver = _Solver(range(equations[0].ring.ngens - 1), budget)
    pieces = list(solver.pieces(solver.split(equations, poles)))
    families = [piece for piece in pieces if piece.dimension]

    def covered(piece: Piece) -> bool:
        larger = [other for other in families if other.dimension > piece.dimension]
        point = piece.complete(piece.base()) if larger and piece.curve is None else None
        return point is not None and any(other.touches(point, budget) for other in larger)

    return [piece for piece in pieces if not covered(piece)]


class _Solver(Splitter):
    def __init__(self, unknowns: range, budget: Budget) -> None:
        super().__init__(budget)
        self.unknowns = unknowns

    def pieces(self, cases: Iterable[Case]) -> Iterator[Piece]:
        """Solve what is left of each case."""
        for case in cases:
            if case.zero:
                yield from self._nonlinear(*case)
            else:
                yield from self._finish([None], case.nonzero, case.chain)

    def _nonlinear(self, zero: list[Poly], nonzero: list[Poly], chain: Chain) -> Iterator[Piece]:
        budget, unknowns = self.budget, variables(*zero)
        basis = groebner.basis(zero, budget)
        if groebner.is_finite(basis):
            yield from self._finish(groebner.roots(basis, budget), nonzero, chain)
            return
        for p in basis:
            budget.spend(len(p) * sum(p.LM) ** 3 * len(unknowns), p)
            factors = [factor for factor, _ in p.factor_list()[1]]
            if len(factors) > 1 or factors[0].monic() != p:
                yield from self.pieces(self.either(factors, Case(basis, nonzero, chain)))
                return
        if self.pivot(basis) and not all(p in zero for p in basis):
            yield from self.pieces(self.split(basis, nonzero, chain))
        elif len(basis) == 1 and len(variables(*basis)) == 2:
            yield from self._curve(basis[0], nonzero, chain)
        else:
            # The infinitely many solutions may all be poles. With z·p = 1, p cannot be 0.
            product = spare = zero[0].ring.gens[-1]
            for p in nonzero:
                product = budget.times(product, p) if {*variables(p)} <= {*unknowns} else product
            roots = _finite([*basis, product - 1] if product != spare else basis, budget)
            for root in roots:
                own = {k: formula for k, formula in root.formulas.items() if k in unknowns}
                yield from self._finish([root._replace(formulas=own)], nonzero, chain)

    def _curve(self, g: Poly, nonzero: list[Poly], chain: Chain) -> Iterator[Piece]:
        """An irreducible equation in two variables gives real branches, lone points, or neither."""
        if any(not p.rem(g) for p in nonzero):
            return
        x, y = (g.ring.gens[k] for k in variables(g))
        # Each connected part has a point nearest to (1/7, 1/13), where this expression is 0.
        nearest = g.diff(x) * (13 * y - 1) * 7 - g.diff(y) * (7 * x - 1) * 13
        points = _finite([g, nearest], self.budget)
        lone = [root for root in points if not _on_a_branch(g, root.point(), self.budget)]
        yield from self._finish(lone, nonzero, chain)
        if len(lone) < len(points):
            yield Piece(chain, None, self._free(variables(g), chain), g)

    def _finish(
        self, roots: Iterable[Root | None], nonzero: list[Poly], chain: Chain
    ) -> Iterator[Piece]:
        for root in roots:
            piece = Piece(chain, root, self._free(list(root.formulas) if root else [], chain))
            if all(value(p, piece.base()) for p in nonzero):
                yield piece

    def _free(self, settled: list[int], chain: Chain) -> tuple[int, ...]:
        taken = {*settled, *(k for k, _, _ in chain)}
        return tuple(k for k in self.unknowns if k not in taken)


def _finite(equations: list[Poly], budget: Budget) -> list[Root]:
    basis = groebner.basis([p for p in equations if p], budget)
    if not groebner.is_finite(basis):
        raise OutOfReach("the equations have infinitely many complex solutions")
    return list(groebner.roots(basis, budget))


def _on_a_branch(g: Poly, point: Point, budget: Budget) -> bool:
    """Whether the curve g = 0 goes on from this point: it is smooth, or meets a tiny circle."""
    gens = {k: g.ring.gens[k] for k in variables(g)}
    if any(value(g.diff(x), point) for x in gens.values()):
        return True
    centre = {k: Fraction(f"{float(point[k]):.15g}") for k in gens}
    radius = max(map(abs, centre.values())) / 10**10 or Fraction(1, 10**15)
    circle = sum(((x - sp.QQ.convert(centre[k])) ** 2 for k, x in gens.items()), g.ring.zero)
    return bool(_finite([g, circle - sp.QQ.convert(radius**2)], budget))
