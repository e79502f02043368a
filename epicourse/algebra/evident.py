"""Signs that are evident: multiplied out, every term has the same one.

An assumption P > Q is used by writing P = (1 + u) Q with a new positive symbol u. Each such
rewriting is an identity at the true value of u, so it can hide a sign but never invent one.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix

from .factoring import coefficients, factored, is_fraction, over_one_line

Formulas = dict[sp.Symbol, sp.Expr]
Symbols = Collection[sp.Symbol]
MAX_BLOCK = 5  # rows of a matrix whose Hurwitz determinants are multiplied out


@dataclass(frozen=True)
class Signs:
    """Every symbol is positive, except that the ``weak`` ones may also be 0.

    The ``rules`` are applied in turn. ``slack`` says what each of their new symbols stands for.
    All answers are for the points at which the formula is defined.
    """

    rules: tuple[Formulas, ...] = ()
    weak: frozenset[sp.Symbol] = frozenset()
    slack: Formulas = field(default_factory=dict)

    def positive(self, formula: sp.Expr, weak: Symbols = ()) -> bool:
        """Whether the formula is evidently above 0, even if the ``weak`` symbols are 0."""
        return self._signs(formula, weak) == {1}

    def nonnegative(self, formula: sp.Expr) -> bool:
        """Whether the formula is evidently 0 or more."""
        return self._signs(formula, ()) <= {0, 1}

    def zero(self, formula: sp.Expr) -> bool:
        """Whether the formula is identically 0."""
        return self._signs(formula, ()) == {0}

    def side(self, formula: sp.Expr) -> int:
        """Return 1 or -1 if the formula evidently has that sign, and otherwise 0."""
        signs = self._signs(formula, ())
        return sum(signs) if len(signs) == 1 else 0

    def rewritten(self, formula: sp.Expr) -> sp.Expr:
        """Apply the rules."""
        for rule in self.rules:
            formula = formula.xreplace(rule)
        return formula

    def knowing(self, formulas: Formulas) -> "Signs":
        """Add the meanings of some abbreviations."""
        return replace(self, rules=(formulas, *self.rules))

    def assuming(self, excess: sp.Expr, *, strict: bool) -> "Signs":
        """Add the assumption that ``excess`` is above 0, or is 0 or more."""
        if not is_fraction(excess):
            return self
        top, bottom = sp.fraction(factored(self.rewritten(excess)))
        terms = sp.Add.make_args(sp.expand(top * self.side(bottom)))
        large = sp.Add(*(term for term in terms if not term.could_extract_minus_sign()))
        other = self.exceeding(large, large - sp.Add(*terms), strict=strict)
        return other if other is self else replace(other, rules=(*self.rules, other.rules[0]))

    def exceeding(self, large: sp.Expr, small: sp.Expr, *, strict: bool) -> "Signs":
        """Add that one positive polynomial exceeds another, by rescaling some of its symbols."""
        if not (self.positive(large) and self.positive(small)):
            return self
        u = sp.Dummy("u")
        taken = sp.Tuple(*(sp.Tuple(*rule, *rule.values()) for rule in self.rules)).free_symbols
        ratio = (1 + u) * small / large
        for avoided in (taken, set[sp.Symbol]()):
            for own, other, scale in ((large, small, ratio), (small, large, 1 / ratio)):
                if chosen := _one_in_each_term(own, avoided | other.free_symbols):
                    rule = {symbol: factored(symbol * scale) for symbol in chosen}
                    weak = self.weak if strict else self.weak | {u}
                    return Signs((rule, *self.rules), weak, self.slack | {u: large / small - 1})
        return self

    def _signs(self, formula: sp.Expr, weak: Symbols) -> set[int]:
        zeros = {*weak, *self.weak}
        signs = _possible(sp.sympify(formula), zeros)
        if len(signs) == 3 and (opened := self.rewritten(formula)) != formula:
            return _possible(opened, zeros)
        return signs


def _possible(formula: sp.Expr, weak: Symbols) -> set[int]:
    """Return the signs that a quotient of polynomials may take."""
    if formula.is_Rational:
        return {int(sp.sign(formula))}
    if formula.is_Symbol:
        return {0, 1} if formula in weak else {1}
    if formula.is_Pow and formula.exp.is_Integer:
        base = _possible(formula.base, weak)
        if formula.exp > 0:
            return {sign ** int(formula.exp) for sign in base}
        if base in ({1}, {-1}, {0, 1}, {0, -1}):
            return {sum(base) ** int(-formula.exp)}
    if formula.is_Mul:
        signs = {1}
        for factor in formula.args:
            signs = {a * b for b in _possible(factor, weak) for a in signs}
        return signs
    if isinstance(formula, sp.exp):
        return {1}
    if not formula.is_Add:
        return {-1, 0, 1}
    signs = _of_sum([_possible(term, weak) for term in formula.args])
    if len(signs) < 3:
        return signs
    # If u ≥ 0, then exp(u) is 1 + w for some w ≥ 0.
    excess = {power: sp.Dummy() for power in formula.atoms(sp.exp)}
    for power, w in excess.items():
        for side in (side for side in (1, -1) if _possible(power.exp, weak) <= {0, side}):
            formula = formula.xreplace({power: (1 + w) ** side})
    if not is_fraction(formula):
        return signs
    top, bottom = over_one_line(formula)
    above = _of_polynomial(top, weak := {*weak, *excess.values()})
    return above if above == {0} else {a * b for b in _possible(1 / bottom, weak) for a in above}


def _of_polynomial(poly: Any, weak: Symbols) -> set[int]:
    zeros = [k for k, symbol in enumerate(poly.ring.symbols) if symbol in weak]
    terms = [({1 if c > 0 else -1}, any(m[k] for k in zeros)) for m, c in poly.items()]
    return _of_sum([sign | {0} if vanishes else sign for sign, vanishes in terms])


def _of_sum(terms: list[set[int]]) -> set[int]:
    signs = set().union(*terms) - {0}
    if len(signs) == 2:
        return {-1, 0, 1}
    return signs | {0} if all(0 in term for term in terms) else signs


def _one_in_each_term(poly: sp.Expr, avoided: Symbols) -> list[sp.Symbol]:
    """Return symbols of which each term holds exactly one, to the first power."""
    terms = sp.Add.make_args(sp.expand(poly))
    symbols = sorted(poly.free_symbols - set(avoided), key=sp.default_sort_key)
    holders = {s: {t for t in terms if t.has(s)} for s in symbols if is_linear(poly, s)}
    chosen, left = [], set(terms)
    for symbol in sorted(holders, key=lambda s: -len(holders[s])):
        if holders[symbol] <= left:
            chosen.append(symbol)
            left -= holders[symbol]
    return [] if left else chosen


def is_linear(poly: sp.Expr, x: sp.Symbol) -> bool:
    """Whether a polynomial has degree 1 in ``x``."""
    return len(coefficients(poly, x)) == 2


def blocks(matrix: sp.Matrix) -> list[list[int]]:
    """Return the rows of each diagonal block of the matrix's block-triangular form."""
    return sorted(map(sorted, matrix.strongly_connected_components()))


def off_diagonal(matrix: sp.Matrix) -> list[sp.Expr]:
    """Return the entries that are not on the diagonal."""
    return [matrix[i, j] for i, j in np.ndindex(*matrix.shape) if i != j]


def has_firm_links(matrix: sp.Matrix, signs: Signs) -> bool:
    """Whether each entry off the diagonal is always 0, or else always positive."""
    return all(entry == 0 or signs.positive(entry) for entry in off_diagonal(matrix))


def is_stable(matrix: sp.Matrix, signs: Signs) -> bool:
    """Whether the Routh–Hurwitz conditions evidently hold for each block."""
    return all(
        len(rows) <= MAX_BLOCK
        and all(signs.positive(value) for _, value in hurwitz(matrix.extract(rows, rows)))
        for rows in blocks(matrix)
    )


def hurwitz(matrix: sp.Matrix) -> Iterator[tuple[str, sp.Expr]]:
    """Yield the names and values that Liénard and Chipart's form of the criterion wants positive.

    These are the coefficients of the characteristic polynomial, and every other Hurwitz minor.
    ``routh_hurwitz`` finds every minor and factorises it, which a sign does not need.
    """
    n, domain = matrix.rows, sp.QQ.frac_field(*sorted(matrix.free_symbols, key=str), sp.Dummy())
    entries = [[domain.from_sympy(entry) for entry in row] for row in matrix.tolist()]
    scale, whole = DomainMatrix(entries, (n, n), domain).clear_denoms(convert=True)
    a, ring, under = whole.charpoly(), whole.domain, factored(scale.to_sympy())
    for k in range(1, n + 1):
        yield rf"\mathrm a_{k}", a[k].as_expr() / under**k
    for k in range(n - 1, 1, -2):
        places = [[2 * j - i + 1 for j in range(k)] for i in range(k)]
        rows = [[a[m] if 0 <= m <= n else ring.zero for m in row] for row in places]
        minor = DomainMatrix(rows, (k, k), ring).charpoly()[-1] * (-1) ** k
        yield rf"\Delta_{k}", minor.as_expr() / under ** (k * (k + 1) // 2)
