"""Weights in symbols for a Lyapunov function, and a certificate that holds for all their values.

At one random set of values, the linear programme says which terms the certificate needs. The
weights then solve linear equations in symbols. Only ``certifies``, at the end, is trusted.
"""

from collections import defaultdict
from random import Random
from typing import Any, NamedTuple

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from ....algebra.evident import Signs
from ....algebra.factoring import factored
from ....algebra.number_field import Numbers
from ....algebra.polynomials import Poly, Powers
from ...lyapunov.certificates.certificate import Square, Sum, Term, certifies
from ...lyapunov.certificates.means import by_means
from ...lyapunov.certificates.signs import require_defined
from ...lyapunov.certificates.space import Space
from ...lyapunov.certificates.weights import weigh
from ...lyapunov.setting.system import System
from ..epidemic import Epidemic
from .starred import Starred

SAMPLES = 4


class StarredSpace(Space):
    """The positive orthant, in which each variable is a state divided by its starred value."""

    def __init__(self, e: Epidemic, starred: Starred) -> None:
        self.epidemic, self.starred = e, starred
        f = {x: self.ratios(rate / e.stars[x]) for x, rate in starred.f.items()}
        used = sp.Tuple(*f.values(), *(self.ratios(x) for x in f)).free_symbols
        symbols = tuple(sorted(used - set(f), key=sp.default_sort_key))
        ones = dict.fromkeys(f, sp.S.One)
        system = System(e.model, f, Numbers(), ones, {}, {}, symbols=symbols)
        super().__init__(system, sp.S.Zero, list(f))

    def ratios(self, formula: sp.Expr) -> sp.Expr:
        """Write a formula in these variables, without the removed parameters."""
        scaled = {x: x * self.epidemic.stars[x] for x in self.starred.f}
        return formula.xreplace(scaled).xreplace(self.starred.removed)

    def names(self) -> list[sp.Symbol]:
        return [x / self.epidemic.stars[x] for x in self.x] + list(self.system.symbols)

    def tex(self, formula: Any) -> str:
        shown = self.written(formula) if isinstance(formula, dict) else formula
        return self.epidemic.tex(self.starred.plain(shown))

    def by_parameters(self, poly: Poly) -> dict[Powers, Poly]:
        """Split into the polynomials in the states that multiply each product of parameters."""
        found: dict[Powers, Poly] = defaultdict(lambda: self.ring.zero)
        for m, c in poly.items():
            found[self.parted(m)[1]][self.parted(m)[0]] = c
        return found

    def parted(self, powers: Powers) -> tuple[Powers, Powers]:
        """Split a monomial into its states and its parameters."""
        zero = self.ring.zero_monom
        return powers[: self.n] + zero[self.n :], zero[: self.n] + powers[self.n :]


class Weighted(NamedTuple):
    """With these ``weights``, -V̇ is the ``certificate`` over the positive ``bottom``."""

    weights: list[sp.Expr]
    certificate: Sum
    bottom: Poly


def certified(needed: list[sp.Expr], sums: list[sp.Expr], space: StarredSpace) -> Weighted | None:
    """Weight the blocks of V. It and the certificate may square any ``sums``; else means serve."""
    blocks, ring = [*needed, *(total**2 for total in sums)], space.ring
    rates = [-space.epidemic.derivative(block, space.starred.f) for block in blocks]
    rates += [-(total**2) for total in sums]
    tops, factors = space.common([space.quotient(space.ratios(rate)) for rate in rates])
    require_defined(space)
    bottom, rng = space.product(factors), Random(0)
    least = [sp.QQ.one if j < len(needed) else sp.QQ.zero for j in range(len(tops))]
    ranges = [(low, None) for low in least]
    for _ in range(SAMPLES):
        values = _sample(space, rng)
        columns = [top.subs(values) for top in tops]
        found = weigh(columns, bottom.subs(values), ranges, space, means=not sums)
        if found is None:
            return None
        weights = _in_symbols(tops, least, *found, space)
        if weights is None or not all(Signs().nonnegative(w) for w in weights):
            continue
        if not all(Signs().positive(w) for w in weights[: len(needed)]):
            continue
        weights = [factored(w / weights[0]) for w in weights]
        scaled, under = space.common([space.quotient(w) for w in weights])
        require_defined(space)
        products = [w * top for w, top in zip(scaled, tops, strict=True)]
        terms = _termwise(sum(products, ring.zero), space)
        if terms is None:
            continue
        for total, product in zip(sums, products[len(blocks) :], strict=True):
            base = space.quotient(space.ratios(total)).top
            terms += [Term(c, m, (Square(base),)) for m, c in (-product).quo(base**2).items()]
        certificate = Sum(tuple(terms))
        if certifies(certificate, sum(products[: len(blocks)], ring.zero), space):
            return Weighted(weights[: len(blocks)], certificate, bottom * space.product(under))
    return None


def _sample(space: StarredSpace, rng: Random) -> list[tuple[Poly, Any]]:
    """Draw values, if possible such that the removed parameters are positive too."""
    removed = sp.Tuple(*space.starred.removed.values())
    symbols = sorted({*space.system.symbols, *removed.free_symbols}, key=sp.default_sort_key)
    for _ in range(200):
        values = {s: sp.Rational(rng.randint(2, 97), rng.choice([1, 7, 101])) for s in symbols}
        if all(value > 0 for value in removed.xreplace(values)):
            break
    return [(y, sp.QQ.convert(values[symbol])) for symbol, y in space.extras.items()]


def _in_symbols(
    tops: list[Poly], least: list[Any], numbers: list[Any], model: Sum, space: StarredSpace
) -> list[sp.Expr] | None:
    """Solve for the weights that make the sum a combination of the terms of ``model``."""
    ring, field = space.ring, space.ring.to_domain().get_field()
    free = [j for j, (w, low) in enumerate(zip(numbers, least, strict=True)) if w != low]
    fixed = sum((tops[j] * low for j, low in enumerate(least) if j not in free), ring.zero)
    columns = [*(term.poly(space) for term in model.terms), *(tops[j] for j in free), -fixed]
    rows: dict[Powers, list[Poly]] = defaultdict(lambda: [ring.zero for _ in columns])
    for j, column in enumerate(columns):
        for m, c in column.items():
            rows[space.parted(m)[0]][j][space.parted(m)[1]] = c
    shape = len(rows), len(columns)
    matrix = DomainMatrix(list(rows.values()), shape, ring.to_domain()).convert_to(field)
    reduced, pivots = matrix.to_sparse().rref(method="GJ")
    if len(columns) - 1 in pivots:
        return None
    names = dict(zip(ring.symbols[space.n :], space.system.symbols, strict=True))
    weights = [sp.QQ.to_sympy(low) for low in least]
    for column, j in enumerate(free, len(model.terms)):
        if column in pivots:
            weights[j] = reduced[pivots.index(column), -1].element.as_expr().xreplace(names)
    return weights


def _termwise(poly: Poly, space: StarredSpace) -> list[Term] | None:
    """Certify what multiplies each product of parameters on its own."""
    terms: list[Term] = []
    known: dict[Poly, Sum | None] = {}
    for parameters, part in space.by_parameters(poly).items():
        unit = space.unit(part)
        if unit not in known:
            known[unit] = by_means(unit, space)
        if (certificate := known[unit]) is None:
            return None
        for term in certificate.terms:
            powers = space.ring.monomial_mul(term.powers, parameters)
            terms.append(Term(term.coefficient * part.LC / unit.LC, powers, term.parts))
    return terms
