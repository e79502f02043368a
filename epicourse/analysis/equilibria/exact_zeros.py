"""All the real zeros of a rational system, by exact algebra."""

from collections.abc import Mapping, Sequence

import numpy as np
import sympy as sp

from ...algebra.elimination import Piece, solve
from ...algebra.polynomials import Budget
from ...algebra.rational import Numerators
from .states import Continuum, Zeros


def exact_zeros(
    rates: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], values: Mapping[sp.Symbol, float]
) -> Zeros:
    """Solve ``rates`` = 0, or raise :class:`OutOfReach`."""
    budget = Budget()
    numerator = Numerators(unknowns, values, budget)
    pieces = solve([numerator(rate) for rate in rates], numerator.poles, budget)
    points = [piece.complete(piece.fixed) for piece in pieces if not piece.dimension]
    rows = [[float(point[k]) for k in range(len(unknowns))] for point in points if point]
    found = np.array(rows).reshape(-1, len(unknowns))
    continua = [_describe(piece, unknowns) for piece in pieces if piece.dimension]
    return Zeros(found, np.zeros(len(found)), tuple(sorted(continua, key=str)))


def _describe(piece: Piece, unknowns: Sequence[sp.Symbol]) -> Continuum:
    formulas = {unknowns[k]: _short(sp.Float(float(x))) for k, x in piece.fixed.items()}
    for k, a, b in reversed(piece.chain):
        top, bottom = (_short(p.quo_ground(a.LC).as_expr()).xreplace(formulas) for p in (b, a))
        formulas[unknowns[k]] = top / bottom
    return Continuum(
        {x.name: _short(formulas[x]) for x in unknowns if x in formulas},
        tuple(unknowns[k].name for k in piece.free),
        None if piece.curve is None else _short(piece.curve.as_expr()),
    )


def _short(e: sp.Expr) -> sp.Expr:
    """Write whole numbers as integers, and long fractions as decimals."""
    whole = {x: sp.Integer(int(x)) for x in e.atoms(sp.Float) if float(x).is_integer()}
    long = {x: sp.Float(x) for x in e.atoms(sp.Rational) if x.q > 12}
    return e.xreplace(whole | long)
