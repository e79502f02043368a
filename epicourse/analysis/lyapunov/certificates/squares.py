"""Certificates by completing squares: a polynomial as a quadratic form in some monomials."""

from itertools import combinations
from typing import Any

from ....algebra.number_field import Numbers
from ....algebra.polynomials import Poly, Powers
from .certificate import Square, Sum, Term
from .space import Space

Matrix = list[list[Any]]
MAX_BASIS = 30


def complete(Q: Matrix, numbers: Numbers) -> tuple[list[tuple[Any, list[Any]]], list[Any] | None]:
    """Write a symmetric form as Σ d (l·z)² with every d > 0, or find a z where it is negative.

    Returns the pairs (d, l) and None, or what was done so far and that z.
    """
    n, zero, one = len(Q), numbers.zero, numbers.one
    Q, done = [list(row) for row in Q], dict[int, tuple[Any, list[Any]]]()
    for k in range(n):
        if numbers.sign(Q[k][k]) > 0:
            d, row = Q[k][k], [entry / Q[k][k] for entry in Q[k]]
            done[k] = d, row
            Q = [[Q[i][j] - d * row[i] * row[j] for j in range(n)] for i in range(n)]
        elif any(Q[k]):
            z = [one if i == k else zero for i in range(n)]
            if not Q[k][k]:  # the form is 2 b z_k z_j + c z_j², so go far enough in z_k
                j = next(j for j in range(n) if Q[k][j])
                z[j], z[k] = one, -(Q[j][j] * numbers.sign(Q[j][j]) + Q[k][j] ** 2) / Q[k][j]
            for i in sorted(done, reverse=True):  # make each finished square vanish
                z[i] = -sum((done[i][1][j] * z[j] for j in range(i + 1, n)), zero)
            return list(done.values()), z
    return list(done.values()), None


def form(poly: Poly, basis: list[Powers], space: Space) -> Matrix | None:
    """Return a symmetric Q with poly = bᵀ Q b for the monomials b, if there is one."""
    places = {tuple(2 * k for k in m): (i, i) for i, m in enumerate(basis)}
    for (i, a), (j, b) in combinations(enumerate(basis), 2):
        places.setdefault(space.ring.monomial_mul(a, b), (i, j))
    if any(m not in places for m in poly):
        return None
    Q = [[space.numbers.zero] * len(basis) for _ in basis]
    for m, c in poly.items():
        i, j = places[m]
        Q[i][j] = Q[j][i] = c if i == j else c / space.numbers.read(2)
    return Q


def by_squares(poly: Poly, space: Space) -> Sum | None:
    """Complete squares in the distances from the equilibrium, beside terms that have a sign."""
    shifted, ring = space.shifted(poly), space.ring

    def has_sign(m: Powers) -> bool:
        odd = [i for i, k in enumerate(m) if k % 2]
        unmoved = all(space.variable_sign(i) and (i >= space.n or not space.centre[i]) for i in odd)
        return bool(odd) and unmoved and space.sign(shifted[m]) > 0

    signed = [m for m in shifted if has_sign(m)]
    for aside in (signed, []) if signed else ([],):
        rest = ring({m: c for m, c in shifted.items() if m not in aside})
        even = [m for m in rest if not any(k % 2 for k in m)]
        basis = sorted((tuple(k // 2 for k in m) for m in even), reverse=True)
        Q = form(rest, basis, space) if len(basis) <= MAX_BASIS else None
        if Q is None:
            continue
        squares, negative = complete(Q, space.numbers)
        if negative is None:
            terms = [
                _square(d, ring(dict(zip(basis, row, strict=True))), space) for d, row in squares
            ]
            for m in aside:
                half = ring({tuple(k // 2 for k in m): space.numbers.one})
                term = _square(shifted[m], half, space)
                powers = tuple(a + k % 2 for a, k in zip(term.powers, m, strict=True))
                terms.append(Term(term.coefficient, powers, term.parts))
            return Sum(tuple(terms))
    return None


def _square(coefficient: Any, shifted: Poly, space: Space) -> Term:
    base = space.shifted(shifted, -1)
    if len(base) == 1:
        return Term(coefficient * base.LC**2, tuple(2 * k for k in base.LM))
    return Term(coefficient, space.ring.zero_monom, (Square(base),))
