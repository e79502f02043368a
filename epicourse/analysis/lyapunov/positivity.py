"""Prove that V exceeds its value at the equilibrium, and find where its level sets are closed in.

Each logarithm, exponential and cosine is paired with the terms that make it a standard function
with a known minimum. What remains is a quotient of polynomials, and needs a certificate.
"""

from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from ...algebra.polynomials import OutOfReach, Poly, degree, variables
from .certificates.certificate import Square, Term
from .certificates.dominance import quadratic_part, radii
from .certificates.signs import Signed, nonnegative, signed
from .certificates.space import Space
from .certificates.squares import complete
from .certificates.zeros import Branch, zero_set


class Piece(NamedTuple):
    """A function of one polynomial that is positive except where ``zero`` vanishes.

    If it ``grows``, it bounds that polynomial; it tends to infinity as ``barrier`` tends to 0.
    """

    tex: str
    reason: str
    zero: Poly
    grows: bool = True
    convex: bool = True
    barrier: Poly | None = None


@dataclass(frozen=True)
class Positivity:
    """V − V(x*) as pieces and a remainder, all at least 0, and where they all vanish."""

    pieces: tuple[Piece, ...]
    rest: Signed
    zeros: list[Branch]

    def bounds_all(self, space: Space) -> bool:
        """Whether every state is bounded on the part of the region where V is."""
        bounded = {i for i, radius in enumerate(radii(space)) if radius is not None}
        for poly, _ in space.edges:  # such as S + I < N, where S and I are not negative
            slopes = [(i, space.sign(poly.diff(i).LC)) for i in variables(poly)]
            if degree(poly) == 1 and all(s < 0 and space.variable_sign(i) for i, s in slopes):
                bounded |= set(variables(poly))
        held = [piece.zero for piece in self.pieces if piece.grows]
        for term in () if self.rest.bottom else self.rest.certificate.terms:
            alone = len(term.parts) == 1 and not any(term.powers)
            part = term.parts[0] if alone else None
            held.append(part.base if isinstance(part, Square) else term.poly(space))
        for poly in held * space.n:  # a bounded polynomial in one new variable bounds it
            new = [i for i in variables(poly) if i not in bounded]
            if len(new) == 1 and poly.coeff_wrt(new[0], poly.degree(new[0])).is_ground:
                bounded.add(new[0])
        return bounded >= set(range(space.n))

    def is_convex(self, space: Space) -> bool:
        """Whether V is a sum of convex pieces and a convex quadratic."""
        poly = self.rest.certificate.poly(space)
        simple = not self.rest.bottom and degree(poly) <= 2
        pieces = all(piece.convex and degree(piece.zero) == 1 for piece in self.pieces)
        return simple and pieces and complete(quadratic_part(poly, space), space.numbers)[1] is None


def positivity(V: sp.Expr, space: Space) -> Positivity | None:
    """Certify V ≥ V(x*) on the region."""
    atoms = sorted(V.atoms(sp.Function), key=sp.default_sort_key)
    marks = {atom: sp.Dummy() for atom in atoms}
    plain = V.xreplace(marks)
    rest, pieces = plain.xreplace(dict.fromkeys(marks.values(), sp.S.Zero)), []
    for atom, mark in marks.items():
        weight = plain.diff(mark)
        if weight.has(*marks.values()) or (weight.has(*space.x) and not atom.has(*space.x)):
            return None
        if atom.has(*space.x) and weight != 0:
            if (found := _standard(atom, weight, space)) is None:
                return None
            pieces.append(found[0])
            rest += found[1]
    quotient = space.quotient(rest - rest.xreplace(space.system.point))
    if (certified := signed(quotient, space)) is None:
        return None
    goals: list[Poly | Term] = [*(p.zero for p in pieces), *certified.certificate.terms]
    pieces.sort(key=lambda piece: variables(piece.zero))
    return Positivity(tuple(pieces), certified, zero_set(goals, space))


def _standard(atom: sp.Expr, weight: sp.Expr, space: Space) -> tuple[Piece, sp.Expr] | None:
    """Write weight·atom as a piece, plus the expression returned with it, plus a constant."""
    u, numbers = atom.args[0], space.numbers
    (inner, under), (outer, over) = space.quotient(u), space.quotient(weight)
    if under or over or not outer or inner.is_ground:
        return None
    at_rest, side = space.value(inner, space.centre), space.sign(outer.LC)
    size = numbers.shown(outer.LC * side)

    def times(text: str) -> str:
        return rf"{'' if size == 1 else space.tex(size)}\left({text}\right)"

    if isinstance(atom, sp.log):
        if space.sign(at_rest) <= 0:
            raise OutOfReach("A logarithm in V is undefined at the equilibrium.")
        ratio = inner.quo_ground(at_rest)
        space.conditions.append(space.unit(ratio))
        w = space.tex(ratio)
        log = rf"\ln {w}" if len(ratio) == 1 else rf"\ln\left({w}\right)"
        if outer.is_ground and side < 0:
            reason = r"$u - 1 - \ln u > 0$ for $u \ne 1$"
            piece = Piece(times(f"{w} - 1 - {log}"), reason, ratio - 1, barrier=space.unit(ratio))
            return piece, weight * u / numbers.write(at_rest)
        if outer.is_ground and nonnegative(ratio - 1, space):
            reason = rf"${w} \ge 1$"
            return Piece(times(log), reason, ratio - 1, convex=False), sp.S.Zero
        if side * space.sign(inner.LC) > 0 and outer.monic() == inner.monic() and inner == ratio:
            size, reason = (
                numbers.shown(outer.LC / inner.LC),
                r"$u \ln u - u + 1 > 0$ for $u \ne 1$",
            )
            return Piece(times(rf"({w}){log} - ({w}) + 1"), reason, ratio - 1), weight
    elif outer.is_ground and not at_rest:
        w = space.tex(inner)
        if isinstance(atom, sp.exp) and side > 0:
            reason = r"$e^u - 1 - u > 0$ for $u \ne 0$"
            return Piece(times(f"e^{{{w}}} - 1 - ({w})"), reason, inner), weight * u
        if isinstance(atom, sp.cos) and side < 0 and space.within_pi(inner, 2):
            reason = r"$\cos u < 1$ for $0 < |u| < 2\pi$"
            return Piece(times(rf"1 - \cos({w})"), reason, inner, False, False), sp.S.Zero
    return None
