"""Recognise a candidate that would be a Lyapunov function but for its rounded numbers."""

import re
from typing import Any

import sympy as sp

from ....algebra.polynomials import OutOfReach
from ..certificates.space import Space
from ..certificates.weights import solve_weights
from .candidate import DECIMAL, block
from .exact_equilibrium import CLOSE

FLOAT_ERROR = 1e-12


def tolerances(source: Any) -> list[float]:
    """Return the relative errors to allow for: that of a computed float, and of a typed decimal."""
    if isinstance(source, str):
        decimals = DECIMAL.findall(source)
    else:
        decimals = [repr(float(number)) for number in sp.sympify(source).atoms(sp.Float)]
    digits = [len(re.sub(r"[eE].*|\D", "", text).strip("0")) for text in decimals]
    longest = max(digits, default=0)
    if longest >= 14:
        return [FLOAT_ERROR, CLOSE]
    return [CLOSE] if longest >= 3 else []


def unrounded(V: sp.Expr, space: Space, tolerance: float) -> sp.Expr:
    """Return a weighted sum of exact blocks within ``tolerance`` of V that decreases."""
    system, numbers = space.system, space.numbers
    relative = numbers.read(sp.Rational(tolerance))
    blocks, ranges = [], []
    for x, rest in system.point.items():
        slope = sp.expand(V.diff(x))
        a, b, c = (slope.coeff(x, k) for k in (-1, 0, 1))
        if sp.expand(slope - a / x - b - c * x) != 0 or any(k.has(*space.x) for k in (a, b, c)):
            raise OutOfReach
        if a == 0 and c != 0:
            u, weight, centre = x**2, c / 2, -b / c
        elif c == 0 and b != 0 and (a != 0 or rest == 0):
            u, weight, centre = x, b, -a / b
        else:
            raise OutOfReach
        weight, centre = (space.quotient(k).top.coeff(1) for k in (weight, centre))
        true = system.state[x.name]
        if abs(numbers.rounded(centre) - true) > tolerance * abs(true) or numbers.sign(weight) <= 0:
            raise OutOfReach
        room = numbers.zero if numbers.write(weight).is_Integer else weight * relative
        blocks.append(block(u, system.point))
        ranges.append((weight - room, weight + room))
    if (weights := solve_weights(blocks, space, ranges)) is None:
        raise OutOfReach
    return sp.Add(*(numbers.write(w) * term for w, term in zip(weights, blocks, strict=True)))
