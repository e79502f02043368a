"""A certificate that a polynomial is at least 0: a sum of products of parts that plainly are.

The searches in the other files may be as clever as they like. Only :func:`certifies` is trusted.
"""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ....algebra.polynomials import Poly, Powers
from .space import Edge, Space


class Part:
    """A polynomial with a reason to be at least 0 on the region."""

    def poly(self, space: Space) -> Poly:
        """Multiply it out."""
        raise NotImplementedError

    def holds(self, space: Space) -> bool:
        """Check the reason."""
        raise NotImplementedError

    def zeros(self, space: Space) -> "list[Poly | Term] | None":
        """Return things that all vanish exactly where this part does; None if it never does."""
        raise NotImplementedError

    def tex(self, space: Space) -> str:
        """Typeset it as a factor."""
        return rf"\left({space.tex(self.poly(space))}\right)"

    def reasons(self, space: Space) -> list[str]:
        """Say why it is at least 0."""
        raise NotImplementedError


@dataclass(frozen=True)
class Inside(Part):
    """One of the inequalities that define the region."""

    edge: Edge

    def poly(self, space: Space) -> Poly:
        return self.edge.poly

    def holds(self, space: Space) -> bool:
        return self.edge in space.edges

    def zeros(self, space: Space) -> "list[Poly | Term] | None":
        return None if self.edge.strict else [self.edge.poly]

    def reasons(self, space: Space) -> list[str]:
        return ["the inequalities of the region"]


@dataclass(frozen=True)
class Square(Part):
    """The square of a polynomial."""

    base: Poly

    def poly(self, space: Space) -> Poly:
        return self.base**2

    def holds(self, space: Space) -> bool:
        return True

    def zeros(self, space: Space) -> "list[Poly | Term] | None":
        return [self.base]

    def tex(self, space: Space) -> str:
        base = space.tex(self.base)
        return f"{base}^2" if len(base) == 1 else rf"\left({base}\right)^2"

    def reasons(self, space: Space) -> list[str]:
        return ["squares"]


@dataclass(frozen=True)
class Mean(Part):
    """Σ w·m − (Σ w)·centre, where the monomial ``centre`` is the weighted geometric mean."""

    centre: Powers
    weights: dict[Powers, Any]

    def poly(self, space: Space) -> Poly:
        return space.ring(self.weights) - space.ring({self.centre: sum(self.weights.values())})

    def holds(self, space: Space) -> bool:
        for i, k in enumerate(self.centre):
            moments = (w * (m[i] - k) for m, w in self.weights.items())
            varies = any(m[i] != k for m in self.weights)
            if sum(moments) or (varies and not space.variable_sign(i)):
                return False
        return space.is_nonnegative(self.centre) and all(
            space.sign(w) > 0 for w in self.weights.values()
        )

    def zeros(self, space: Space) -> "list[Poly | Term] | None":
        one = space.numbers.one
        return [space.ring({m: one}) - space.ring({self.centre: one}) for m in self.weights]

    def tex(self, space: Space) -> str:
        """Typeset it divided by ``centre``, which the term shows."""
        terms = [
            space.tex(space.numbers.shown(w) * monomial(space, m) / monomial(space, self.centre))
            for m, w in sorted(self.weights.items())
        ]
        total = space.numbers.shown(sum(self.weights.values()))
        return rf"\left({' + '.join(terms)} - {space.tex(total)}\right)"

    def reasons(self, space: Space) -> list[str]:
        return ["the inequality of arithmetic and geometric means (AM–GM)"]


@dataclass(frozen=True)
class Term:
    """A positive number, times a monomial, times some parts."""

    coefficient: Any
    powers: Powers
    parts: tuple[Part, ...] = ()

    def poly(self, space: Space) -> Poly:
        """Multiply it out."""
        result = space.ring({self.powers: self.coefficient})
        for part in self.parts:
            result *= part.poly(space)
        return result

    def holds(self, space: Space) -> bool:
        """Check that every factor is at least 0."""
        plain = space.sign(self.coefficient) > 0 and space.is_nonnegative(self.powers)
        return plain and all(part.holds(space) for part in self.parts)

    def ways(self, space: Space) -> "list[list[Poly | Term]]":
        """Return the alternative ways in which the term can vanish."""
        pairs = enumerate(zip(space.ring.gens, self.powers, strict=True))
        ways = [[y] for i, (y, k) in pairs if k and space.variable_sign(i) != ">"]
        return ways + [way for part in self.parts if (way := part.zeros(space)) is not None]

    def tex(self, space: Space, over: sp.Expr = sp.S.One) -> str:
        """Typeset the term, divided by the monomial ``over``."""
        front = monomial(space, self.powers) / over
        for part in self.parts:
            front *= monomial(space, part.centre) if isinstance(part, Mean) else 1
        size = space.numbers.shown(self.coefficient)
        pieces = [space.tex(piece) for piece in (size, front) if piece != 1]
        return r"\,".join(pieces + [part.tex(space) for part in self.parts]) or "1"


@dataclass(frozen=True)
class Sum(Part):
    """A sum of terms."""

    terms: tuple[Term, ...]

    def poly(self, space: Space) -> Poly:
        return sum((term.poly(space) for term in self.terms), space.ring.zero)

    def holds(self, space: Space) -> bool:
        return all(term.holds(space) for term in self.terms)

    def zeros(self, space: Space) -> "list[Poly | Term] | None":
        return [*self.terms] if all(term.ways(space) for term in self.terms) else None

    def tex(self, space: Space) -> str:
        return rf"\left({' + '.join(term.tex(space) for term in self.terms)}\right)"

    def reasons(self, space: Space) -> list[str]:
        found = [r for term in self.terms for part in term.parts for r in part.reasons(space)]
        powers = [k for term in self.terms for k in term.powers if k]
        found += ["the signs of the variables" if k % 2 else "squares" for k in powers]
        return list(dict.fromkeys(found))


def certifies(certificate: Sum, poly: Poly, space: Space) -> bool:
    """Check the identity, and the reason for every part, in exact arithmetic."""
    return bool(certificate.poly(space) == poly) and certificate.holds(space)


def monomial(space: Space, powers: Powers) -> sp.Expr:
    """Return a monomial for display."""
    return sp.Mul(*map(pow, space.names(), powers))
