"""Exact real numbers: the fractions, or the fractions with one root of a polynomial added.

Proofs need these. Equilibria use the long numbers of :mod:`.polynomials`, which are rounded, but
serve for a root of any degree.
"""

from collections.abc import Iterable
from functools import reduce
from math import prod
from typing import Any

import sympy as sp

from .polynomials import Poly

ROOT = sp.Dummy("root")  # stands for the added root in expressions


class Numbers:
    """An ordered field. Sums, products, quotients and signs in it involve no rounding.

    ``minimal`` is irreducible in :data:`ROOT`, and ``index`` counts its real roots from the left.
    """

    def __init__(self, minimal: sp.Poly | None = None, index: int = 0) -> None:
        self.minimal = minimal
        self.domain: Any = sp.QQ
        if minimal is not None:
            self.root = sp.rootof(minimal, index, radicals=minimal.degree() == 2)
            self.domain = sp.QQ.algebraic_field((minimal, self.root))
            self._interval = minimal.intervals()[index][0]
        self.zero, self.one = self.domain.zero, self.domain.one

    def read(self, value: Any) -> Any:
        """Convert a fraction, or a polynomial in :data:`ROOT`."""
        if self.minimal is None:
            return sp.QQ.convert(value)
        return self.domain(sp.Poly(value, ROOT, domain=sp.QQ).rem(self.minimal).rep.to_list())

    def write(self, value: Any) -> sp.Expr:
        """Return the expression that :meth:`read` would convert to ``value``."""
        if self.minimal is None:
            return sp.QQ.to_sympy(value)
        return sp.Poly(value.to_list() or [0], ROOT, domain=sp.QQ).as_expr()

    def explicit(self, expression: sp.Expr) -> sp.Expr:
        """Write the root out."""
        return expression if self.minimal is None else expression.xreplace({ROOT: self.root})

    def near(self, value: Any) -> Any:
        """Return a fraction of the same sign as ``value``, and equal to it to 60 digits."""
        if self.minimal is None:
            return value
        while True:  # ends, since no non-zero polynomial of lower degree vanishes at the root
            ends = [sp.QQ.convert(end) for end in self._interval]
            low = high = sp.QQ.zero
            for coefficient in value.to_list():
                products = [bound * end for bound in (low, high) for end in ends]
                low, high = min(products) + coefficient, max(products) + coefficient
            if (high - low) * 10**60 <= min(abs(low), abs(high)):
                return low
            width = min(self._interval[1] - self._interval[0], 1) / sp.Integer(10) ** 70
            self._interval = self.minimal.refine_root(*self._interval, eps=width, fast=True)

    def sign(self, value: Any) -> int:
        """Return -1, 0 or 1."""
        top = self.near(value).numerator
        return int(top > 0) - int(top < 0)

    def least(self, values: Iterable[Any]) -> Any:
        """Return the smallest of some numbers."""
        return reduce(lambda a, b: b if self.sign(b - a) < 0 else a, values)

    def value(self, poly: Poly, point: Any) -> Any:
        """Evaluate a polynomial, with ``point[k]`` for variable k."""
        total = self.zero
        for powers, c in poly.items():
            total += prod((point[k] ** n for k, n in enumerate(powers) if n), start=self.one) * c
        return total

    def rounded(self, value: Any) -> float:
        """Return the nearest float."""
        return float(sp.QQ.to_sympy(self.near(value)))

    def shown(self, value: Any) -> sp.Expr:
        """Return a short fraction as it is, and any other number as a decimal."""
        written = self.write(value)
        if written.is_Rational and written.q < 10 and abs(written.p) < 10**5:
            return written
        return sp.Float(sp.QQ.to_sympy(self.near(value)), 15)
