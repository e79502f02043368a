"""Choose the weights of a sum of building blocks so that its derivative has a certificate."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from ....algebra.polynomials import Poly
from ....algebra.simplex import Column
from .certificate import Sum, Term
from .means import balance, squares_of_sums
from .signs import cancelled, require_defined
from .space import Space


def solve_weights(
    blocks: Sequence[sp.Expr], space: Space, ranges: Sequence[tuple[Any, Any]]
) -> list[Any] | None:
    """Return exact weights within ``ranges``, in which None stands for no upper bound."""
    rates = [-space.system.derivative(block) for block in blocks]
    tops, bottom = space.common([cancelled(space.quotient(rate)) for rate in rates])
    require_defined(space)
    under = space.product(bottom)
    squares = [Term(c, m, t.parts) for t in squares_of_sums(space) for m, c in under.items()]
    found = weigh(tops, under, ranges, space) or weigh(tops, under, ranges, space, squares)
    return found[0] if found else None


def weigh(
    tops: Sequence[Poly],
    bottom: Poly,
    ranges: Sequence[tuple[Any, Any]],
    space: Space,
    squares: Sequence[Term] = (),
    *,
    means: bool = True,
) -> tuple[list[Any], Sum] | None:
    """Return weights for which the sum of ``tops`` has a certificate, and that certificate.

    The coefficients of the sum are linear in the weights, so this is a linear programme. With
    ``means`` it first lets the terms of ``bottom`` be negative, and then allows more.
    """
    one = space.numbers.one
    least = [top.mul_ground(low) for top, (low, _) in zip(tops, ranges, strict=True)]
    fixed, columns = dict(sum(least, space.ring.zero)), [dict(top) for top in tops]
    slack: list[Column] = []
    for j, (low, high) in enumerate(ranges):
        if high is not None:  # the excess over low, plus a slack, is fixed
            fixed[j], columns[j][j] = low - high, one
            slack.append({j: one})
    negative = {m for top in tops for m, c in top.items() if space.sign(c) < 0}
    for centres in (sorted(bottom), sorted(negative | {*bottom})) if means else ([],):
        if found := balance(fixed, [*columns, *slack], centres, space, squares):
            excesses, certificate = found
            return [low + x for (low, _), x in zip(ranges, excesses, strict=False)], certificate
    return None
