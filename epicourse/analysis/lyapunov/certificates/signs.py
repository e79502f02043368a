"""Prove a sign on the region, by trying each kind of certificate and checking what it offers."""

from collections import Counter
from dataclasses import dataclass

import sympy as sp

from ....algebra.polynomials import OutOfReach, Poly, degree, split_monomial, variables
from ....algebra.rational import Quotient
from .certificate import Part, Square, Sum, Term, certifies, monomial
from .dominance import by_dominance
from .means import by_means, squares_of_sums
from .space import Space
from .squares import by_squares


@dataclass(frozen=True)
class Signed:
    """A quotient that is at least 0: a certified numerator over positive factors."""

    certificate: Sum
    bottom: Counter[Poly]

    def lines(self, space: Space) -> tuple[list[str], str]:
        """Typeset the terms, with any monomial denominator inside them, and the rest of it."""
        powers, rest = split_monomial(space.product(self.bottom))
        over = monomial(space, powers)
        terms = [term.tex(space, over) for term in self.certificate.terms]
        return terms, "" if rest == 1 else space.tex(rest)


def nonnegative(poly: Poly, space: Space) -> Sum | None:
    """Return a checked certificate that ``poly`` is at least 0 on the region."""
    in_states = all(i < space.n for i in variables(poly))
    if in_states and space.sign(space.value(poly, space.centre)) < 0:
        return None
    for search in (_by_signs, _by_factors, by_squares, by_dominance, by_means):
        if (offer := search(poly, space)) is not None and certifies(offer, poly, space):
            return offer
    return None


def strict_sign(poly: Poly, space: Space) -> int:
    """Return 1 or -1 if ``poly`` is proved to have that sign and never to vanish; otherwise 0."""
    for side in (1, -1):
        certificate = nonnegative(poly * side, space)
        if certificate is not None and certificate.zeros(space) is None:
            return side
    return 0


def require_defined(space: Space) -> None:
    """Check that no denominator, or argument of a logarithm, met so far can vanish."""
    for poly in space.conditions:
        if strict_sign(poly, space) != 1:
            raise OutOfReach(
                f"A formula is undefined where ${space.tex(poly)} = 0$, and that could not be "
                "shown to lie outside the region. State a `region` that avoids it."
            )


def signed(quotient: Quotient, space: Space) -> Signed | None:
    """Certify that a quotient is at least 0, and that every formula so far is defined."""
    require_defined(space)
    top, bottom = cancelled(quotient)
    certificate = nonnegative(top, space) or by_means(top, space, squares_of_sums(space))
    if certificate is None or not certifies(certificate, top, space):
        return None
    return Signed(certificate, bottom)


def cancelled(quotient: Quotient) -> Quotient:
    """Divide out the denominators that divide the numerator."""
    top, bottom = quotient.top, Counter(quotient.bottom)
    for factor in quotient.bottom.elements():
        share, remainder = top.div(factor)
        if not remainder:
            top, bottom = share, bottom - Counter([factor])
    return Quotient(top, bottom)


def factors(poly: Poly, space: Space) -> list[tuple[Poly, int]]:
    """Return factors with their powers, up to a constant; a large polynomial is left whole."""
    powers, rest = split_monomial(poly)
    found = [(y, k) for y, k in zip(space.ring.gens, powers, strict=True) if k]
    size = len(rest) * len(variables(rest)) * degree(rest)
    limit = 600 if space.numbers.minimal is None else 12
    if degree(rest) > 1 and (size <= limit or space.system.symbols):
        return found + sorted(
            rest.factor_list()[1], key=lambda pair: sp.default_sort_key(str(pair))
        )
    return found if rest.is_ground else [*found, (rest, 1)]


def _by_signs(poly: Poly, space: Space) -> Sum:
    """Each term may be at least 0 as it stands."""
    return Sum(tuple(Term(c, m) for m, c in poly.terms() if c))


def _by_factors(poly: Poly, space: Space) -> Sum | None:
    """Even powers are squares; every other factor needs a sign of its own."""
    found = [(factor, k) for factor, k in factors(poly, space) if not factor.is_generator]
    if sum(k for _, k in found) < 2:
        return None
    parts: list[Part] = []
    for factor, k in found:
        parts += [Square(factor.monic())] * (k // 2)
        if k % 2:
            sides = (nonnegative(factor.monic() * side, space) for side in (1, -1))
            if (own := next(filter(None, sides), None)) is None:
                return None
            parts.append(own)
    term = Term(space.numbers.one, split_monomial(poly)[0], tuple(parts))
    return Sum((Term(poly.LC / term.poly(space).LC, term.powers, term.parts),))
