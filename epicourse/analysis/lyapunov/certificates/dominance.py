"""A certificate for a bounded region: the lowest terms outweigh all the others.

Let z be the distance from the equilibrium, with |z_i| ≤ r_i. A monomial of degree |α| ≥ 2 obeys
|z^α| ≤ r^α Σ (α_i/|α|) (z_i/r_i)², by AM–GM. If the quadratic part of a polynomial stays positive
definite after paying these bounds for every higher term, the polynomial is positive for z ≠ 0.
"""

from dataclasses import dataclass
from math import isqrt
from typing import Any

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from ....algebra.polynomials import Poly, degree, variables
from .certificate import Part, Sum, Term
from .space import Space
from .squares import Matrix, complete, form


@dataclass(frozen=True)
class Dominated(Part):
    """A polynomial whose constant term, or else its quadratic part, outweighs the rest."""

    whole: Poly

    def poly(self, space: Space) -> Poly:
        return self.whole

    def holds(self, space: Space) -> bool:
        bounds = radii(space)
        if any(i >= space.n or bounds[i] is None for i in variables(self.whole)):
            return False
        shifted = space.shifted(self.whole)
        if shifted.coeff(1):
            sizes = space.ring({m: c * space.sign(c) for m, c in shifted.items()})
            return space.sign(shifted.coeff(1) * 2 - space.value(sizes, bounds)) > 0
        Q = self._left_over(shifted, bounds, space)
        return Q is not None and _is_definite(Q, space)

    def _left_over(self, shifted: Poly, bounds: list[Any], space: Space) -> Matrix | None:
        Q = quadratic_part(shifted, space)
        if any(sum(m) == 1 for m in shifted):
            return None
        for m, c in shifted.items():
            if sum(m) > 2 and (space.sign(c) < 0 or any(k % 2 for k in m)):
                size = space.value(space.ring({m: c * space.sign(c)}), bounds)
                for i in (i for i in range(space.n) if m[i]):
                    Q[i][i] -= size * m[i] / (bounds[i] ** 2 * sum(m))
        return Q

    def zeros(self, space: Space) -> list[Poly | Term] | None:
        if space.value(self.whole, space.centre):
            return None
        return [y - space.ring(c) for y, c in zip(space.ring.gens, space.centre, strict=False)]

    def tex(self, space: Space) -> str:
        return super().tex(space) if len(self.whole) <= 8 else "p"

    def reasons(self, space: Space) -> list[str]:
        if self.zeros(space) is None:
            return ["a constant term that outweighs the others on the region"]
        bounds = radii(space)
        Q = self._left_over(space.shifted(self.whole), bounds, space) or []
        pivots = [space.tex(space.numbers.shown(d)) for d, _ in complete(Q, space.numbers)[0]]
        sizes = [space.tex(space.numbers.shown(r)) for r in bounds if r is not None]
        name = "" if len(self.whole) <= 8 else f" of the polynomial $p$ ({len(self.whole)} terms)"
        return [
            rf"a definite quadratic form: with $z$ the distance from the equilibrium, $|z_i| \le "
            rf"r_i$ for $r = ({', '.join(sizes)})$, so each higher term{name} obeys "
            r"$|z^\alpha| \le "
            r"r^\alpha \sum_i \frac{\alpha_i}{|\alpha|} (z_i/r_i)^2$, and the quadratic part less "
            f"these bounds has the positive pivots ${', '.join(pivots)}$"
        ]


def by_dominance(poly: Poly, space: Space) -> Sum:
    """Offer the certificate. All the work is in checking it."""
    return Sum((Term(space.numbers.one, space.ring.zero_monom, (Dominated(poly),)),))


def quadratic_part(shifted: Poly, space: Space) -> Matrix:
    """Return the matrix of the terms of degree 2 in the states."""
    terms = {m: c for m, c in shifted.items() if sum(m) == sum(m[: space.n]) == 2}
    return form(space.ring(terms), [y.LM for y in space.ring.gens[: space.n]], space) or []


def radii(space: Space) -> list[Any]:
    """Bound each variable's distance from the equilibrium, from intervals and ellipsoids."""
    numbers = space.numbers
    found: list[list[Any]] = [[] for _ in range(space.n)]
    for i, centre in enumerate(space.centre):
        low, high = space.interval(i)
        if low is not None and high is not None:
            found[i].append(-numbers.least([low - centre, centre - high]))
    for edge in (edge for edge in space.edges if degree(edge.poly) == 2):
        shifted = space.shifted(edge.poly)
        P = quadratic_part(-shifted, space)
        if not any(sum(m) == 1 for m in shifted) and _is_definite(P, space):
            inverse = DomainMatrix(P, (space.n, space.n), numbers.domain).inv().to_list()
            for i in range(space.n):  # on zᵀPz ≤ c, the largest z_i² is c times this entry
                found[i].append(_root_above(shifted.coeff(1) * inverse[i][i], space))
    return [numbers.least(bounds) if bounds and all(bounds) else None for bounds in found]


def _is_definite(Q: Matrix, space: Space) -> bool:
    squares, negative = complete(Q, space.numbers)
    return negative is None and len(squares) == len(Q)


def _root_above(square: Any, space: Space) -> Any:
    """Return a short fraction that is at least the square root."""
    near = sp.QQ.to_sympy(space.numbers.near(square))
    unit = sp.Integer(2) ** ((near.p.bit_length() - near.q.bit_length()) // 2 - 12)
    return space.numbers.read((isqrt(int(near / unit**2) + 1) + 1) * unit)
