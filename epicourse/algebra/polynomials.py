"""Polynomials with exact coefficients: a limit on the work, real roots, and accurate values."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import mpmath
from sympy import QQ, ZZ
from sympy.polys.densetools import dup_clear_denoms, dup_diff, dup_eval
from sympy.polys.rings import PolyElement
from sympy.polys.rootisolation import dup_isolate_real_roots_sqf
from sympy.polys.sqfreetools import dup_sqf_part

Poly: TypeAlias = PolyElement
Powers = tuple[int, ...]
Point = dict[int, Any]  # a long number for the variable at each index

# Irrational numbers are carried to 600 digits, and a sum that loses 300 of them counts as 0.
mp = mpmath.mp.clone()
mp.prec = 2048
CANCELLED = mp.ldexp(1, -1024)
TOO_LARGE = "the equations are too large for exact algebra"


class OutOfReach(Exception):
    """Exact algebra cannot settle this question, which is left open. The message says why."""


class Budget:
    """Counts arithmetic, not seconds, so that every computer gives up at the same point."""

    def __init__(self, operations: float = 500_000, excuse: str = TOO_LARGE) -> None:
        self.left, self.excuse = operations, excuse

    def spend(self, operations: float, *operands: Poly) -> None:
        """Pay for operations on coefficients as long as those of the ``operands``."""
        bits = sum(_bits(next(iter(p.values()))) for p in operands if p and p.ring.domain.is_QQ)
        self.left -= operations * (1 + bits / 500 + (bits / 2000) ** 2)
        if self.left < 0:
            raise OutOfReach(self.excuse)

    def times(self, p: Poly, q: Poly) -> Poly:
        """Multiply."""
        self.spend(len(p) * len(q), p, q)
        return p * q


def variables(*polynomials: Poly) -> list[int]:
    """Return the indices of the variables that occur."""
    return sorted({k for p in polynomials for powers in p for k, n in enumerate(powers) if n})


def degree(poly: Poly) -> int:
    """Return the total degree."""
    return max(map(sum, poly), default=0)


def split_monomial(poly: Poly) -> tuple[Powers, Poly]:
    """Take out the largest monomial that divides a non-zero polynomial."""
    powers = tuple(map(min, zip(*poly, strict=True)))
    return powers, poly.quo_term((powers, poly.ring.domain.one))


def substitute(p: Poly, k: int, top: Poly, bottom: Poly, budget: Budget, power: int = 0) -> Poly:
    """Put top/bottom for variable k, and clear the denominator, to at least this ``power``."""
    power = max(power, p.degree(k))
    result, scale = p.coeff_wrt(k, power), p.ring.one
    for n in range(power - 1, -1, -1):
        scale = budget.times(scale, bottom)
        result = budget.times(result, top) + budget.times(p.coeff_wrt(k, n), scale)
    return result


def value(p: Poly, point: Mapping[int, Any]) -> Any:
    """Evaluate at long numbers. A sum whose terms cancel is exactly 0."""
    terms = [
        mp.fprod([_long(c), *(point[k] ** n for k, n in enumerate(powers) if n)])
        for powers, c in p.items()
    ]
    total = mp.fsum(terms)
    return total if abs(total) > CANCELLED * mp.fsum(terms, absolute=True) else mp.zero


def real_roots(p: Poly, budget: Budget) -> list[Any]:
    """Return the distinct real roots of a polynomial in one variable, as long numbers.

    Each is isolated exactly, by continued fractions (Akritas and Strzeboński, 2005).
    """
    by_power = {sum(powers): c for powers, c in p.items()}
    budget.spend(degree(p) ** 2, p)
    dense = [by_power.get(n, QQ.zero) for n in range(degree(p), -1, -1)]
    simple = dup_sqf_part(dup_clear_denoms(dense, QQ, ZZ, convert=True)[1], ZZ)
    intervals = dup_isolate_real_roots_sqf(simple, ZZ, fast=True)
    return [_refine([QQ(c) for c in simple], left, right) for left, right in intervals]


def _refine(f: list[Any], left: Any, right: Any) -> Any:
    """Find the one root in an open interval by Newton's method, bisecting if it strays.

    SymPy's own refinement takes twenty times as long to reach this accuracy.
    """
    a, b = _long(left), _long(right)
    if left == right:
        return a
    # An end of the interval may be a neighbouring root. The slope then gives the sign inside.
    rising = (dup_eval(f, left, QQ) or dup_eval(dup_diff(f, 1, QQ), left, QQ)) < 0
    coefficients = [_long(c) for c in f]
    x, last, accuracy = (a + b) / 2, b - a, mp.ldexp(1, -1200)
    while b - a > accuracy * abs(x):
        height, slope = mp.polyval(coefficients, x, derivative=True)
        step = height / slope if slope else mp.inf
        if abs(step) <= accuracy * abs(x):
            return x - step
        a, b = (a, x) if (height > 0) == rising else (x, b)
        newton = a < x - step < b and abs(step) < last / 2
        x, last = (x - step, abs(step)) if newton else ((a + b) / 2, b - a)
    return x


def _long(fraction: Any) -> Any:
    return mp.mpf(int(fraction.numerator)) / int(fraction.denominator)


def _bits(fraction: Any) -> int:
    return int(fraction.numerator).bit_length() + int(fraction.denominator).bit_length()
