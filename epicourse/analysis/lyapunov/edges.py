"""Can a solution leave the region, or creep up to its edge? Lyapunov's theorems assume not."""

from collections import Counter

from ...algebra.polynomials import Budget, Poly, degree, substitute, variables
from ...algebra.rational import Quotient
from .certificates.dominance import radii
from .certificates.signs import cancelled, nonnegative, strict_sign
from .certificates.space import Edge, Space
from .certificates.zeros import along, velocities
from .positivity import Positivity


def leaky_edges(space: Space) -> list[Edge]:
    """Return the edges through the equilibrium on which the flow is not proved to point inwards.

    If there are none, solutions near the equilibrium stay in the region (Nagumo's theorem).
    """
    closed = [edge for edge in space.edges if not edge.strict]
    rates = velocities(space) if closed else []
    return [
        edge
        for edge in closed
        if degree(edge.poly) > 1 or nonnegative(_inflow(edge.poly, rates), space) is None
    ]


def confined(positive: Positivity, space: Space) -> bool:
    """Whether every solution in the region stays in a compact part of it.

    V must bound every state, and each edge that is left out must be out of reach: V tends to
    infinity there, or it is a level set of V, or it lies beyond an ellipsoid that is, or the flow
    crosses it strictly inwards. A limit set, being invariant, cannot touch an edge of that kind.
    """
    if not positive.bounds_all(space):
        return False
    levels = [edge for edge in space.edges if _is_level(edge.poly, positive, space)]
    bounds = radii(space.with_edges(levels))

    def kept_off(edge: Edge) -> bool:
        i, *more = variables(edge.poly)
        if edge in levels or any(edge.poly == piece.barrier for piece in positive.pieces):
            return True
        if more or degree(edge.poly) > 1 or bounds[i] is None:
            return False
        return space.sign(space.value(edge.poly, space.centre) - bounds[i]) > 0

    reachable = [edge for edge in space.edges if edge.strict and not kept_off(edge)]
    if not reachable:
        return True
    closed = space.with_edges([Edge(e.poly, e.strict and e not in reachable) for e in space.edges])
    vanishing = [poly for poly in space.conditions if strict_sign(poly, closed) != 1]
    if space.extras or not all(_is_fed(poly, closed) for poly in vanishing):
        return False
    rates = velocities(space)

    def points_in(edge: Poly) -> bool:
        inflow = Quotient(_inflow(edge, rates), Counter(_on(edge, poly) for poly in vanishing * 2))
        return all(inflow.bottom) and strict_sign(cancelled(inflow).top, closed) == 1

    return all(degree(edge.poly) == 1 and points_in(edge.poly) for edge in reachable)


def _is_fed(total: Poly, closed: Space) -> bool:
    """Whether a denominator such as S + I + R has a polynomial rate that is positive at 0."""
    states = all(sum(m) == 1 and closed.is_nonnegative(m) for m in total)
    if not states or any(closed.sign(c) < 0 for c in total.values()):
        return False
    rate = closed.system.derivative(closed.written(total, exactly=True))
    top, bottom = cancelled(closed.quotient(rate))
    source = closed.ring({m: c for m, c in top.items() if not any(m[i] for i in variables(total))})
    return not bottom and strict_sign(source, closed) == 1


def _inflow(edge: Poly, rates: list[Poly]) -> Poly:
    """Return a positive multiple of the derivative of a linear ``edge``, where that is 0."""
    return _on(edge, along(edge, rates))


def _on(edge: Poly, poly: Poly) -> Poly:
    """Restrict a polynomial to a linear edge."""
    i = variables(edge)[0]
    top = -edge.coeff_wrt(i, 0).quo_ground(edge.coeff_wrt(i, 1).LC)
    return substitute(poly, i, top, edge.ring.one, Budget())


def _is_level(edge: Poly, positive: Positivity, space: Space) -> bool:
    V = positive.rest.certificate.poly(space)
    if positive.pieces or positive.rest.bottom or not V:
        return False
    return bool((space.unit(V) + edge).is_ground)
