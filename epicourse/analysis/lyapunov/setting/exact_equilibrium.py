"""Replace an equilibrium given in decimals by the exact one beside it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import sympy as sp

from ....algebra.elimination import Piece, solve
from ....algebra.number_field import ROOT, Numbers
from ....algebra.polynomials import Budget, OutOfReach, real_roots, value
from ....algebra.rational import Numerators
from ....core.errors import EpicourseError
from ....core.symbolic import exact

Point = dict[sp.Symbol, Any]
CLOSE = 1e-3  # how far a rounded coordinate may be from the true one, relatively
MAX_DEGREE = 8


def exact_equilibrium(f: Sequence[sp.Expr], given: Point) -> tuple[Numbers, Point]:
    """Return a field, and a zero of ``f`` in it. The candidates are guesses; the test is exact."""
    size = max(1.0, *map(abs, given.values()))
    snapped = {x: 0.0 if abs(v) < 1e-11 * size else v for x, v in given.items()}
    for near in [given] if snapped == given else [given, snapped]:
        for numbers, point in _candidates(f, near):
            values = {x: numbers.rounded(numbers.read(point[x])) for x in near}
            close = all(abs(values[x] - v) <= CLOSE * abs(v) for x, v in near.items())
            if close and all(_vanishes(rate, point, numbers) for rate in f):
                return numbers, point
    written = {x: exact(v) for x, v in snapped.items()}
    for x, rate in zip(given, f, strict=True):
        parts = [complex(term.xreplace(written)) for term in sp.Add.make_args(rate)]
        scale = sum(map(abs, parts)) if len(parts) > 1 else 1e-3
        if not abs(sum(parts)) <= 1e-6 * scale:
            shown = f"is {sum(parts).real:.4g}" if np.isfinite(sum(parts)) else "is undefined"
            raise EpicourseError(
                f"`at` is not an equilibrium: d{x}/dt {shown} there. Take one from "
                "`ec.equilibria(model)`, or give at least five digits of each coordinate."
            )
    raise OutOfReach(
        "The equilibrium could not be written exactly, with fractions and one root of a "
        f"polynomial of degree up to {MAX_DEGREE}, and nothing is proved from a rounded one."
    )


def _vanishes(rate: sp.Expr, point: Point, numbers: Numbers) -> bool:
    left = rate.xreplace(point)
    if not left.has(ROOT):
        return bool(left == 0)
    top, bottom = sp.fraction(sp.together(left))
    return not numbers.read(top) and bool(numbers.read(bottom))


def _candidates(f: Sequence[sp.Expr], near: Point) -> Iterator[tuple[Numbers, Point]]:
    yield Numbers(), {x: exact(v) for x, v in near.items()}
    rest = {x: value for x, value in near.items() if value != 0}
    zeros = {x: sp.S.Zero for x in near if x not in rest}
    rates = [rate.xreplace(zeros) for rate in f]
    if not rest or sp.Tuple(*rates).has(sp.nan, sp.zoo):
        return
    numerator = Numerators(list(rest), {}, Budget())
    try:
        pieces = solve([numerator(rate) for rate in rates], numerator.poles, numerator.budget)
    except OutOfReach:
        return
    given = dict(enumerate(rest.values()))
    for piece in pieces:
        close = all(abs(v - given[k]) <= CLOSE * abs(given[k]) for k, v in piece.fixed.items())
        if close and piece.curve is None:
            with suppress(OutOfReach):
                numbers, point = _in_a_field(piece, given)
                yield numbers, zeros | {x: numbers.write(point[k]) for k, x in enumerate(rest)}


def _in_a_field(piece: Piece, given: dict[int, float]) -> tuple[Numbers, dict[int, Any]]:
    """Return a point of the piece. On a continuum, the free states keep their given values."""
    numbers, point = Numbers(), {}
    if root := piece.root:
        factor = next(p for p, _ in root.relation.factor_list()[1] if not value(p, {0: root.size}))
        minimal = sp.Poly({m[:1]: c for m, c in factor.items()}, ROOT, domain=sp.QQ).monic()
        if minimal.degree() > MAX_DEGREE:
            raise OutOfReach
        if minimal.degree() > 1:
            sizes = real_roots(factor, Budget())
            numbers = Numbers(minimal, sizes.index(min(sizes, key=lambda x: abs(x - root.size))))
        u = numbers.read(ROOT if minimal.degree() > 1 else -minimal.TC())
        point = {k: numbers.value(formula, [u]) for k, formula in root.formulas.items()}
    point |= {k: numbers.read(exact(given[k])) for k in piece.free}
    if (whole := piece.complete(point, numbers.value)) is None:
        raise OutOfReach
    return numbers, whole
