"""The model in symbols: its terms, its populations, and the planes that hold its solutions."""

from collections.abc import Iterable, Sequence
from itertools import count, product
from math import isnan, nan
from typing import Any, NamedTuple

import sympy as sp

from ...algebra.evident import Formulas, Signs, blocks
from ...algebra.factoring import factored, is_fraction
from ...algebra.polynomials import OutOfReach
from ...algebra.rational import fraction
from ...core.model import Model
from ...core.report import latex
from ...core.symbolic import exact
from ..lyapunov.working import listed

MAX_OPENED = 40  # operations


class Terms(dict[sp.Expr, sp.Expr]):
    """For each product of states, its coefficient. That of any other product is 0."""

    def __missing__(self, part: sp.Expr) -> sp.Expr:
        return sp.S.Zero


class Plane(NamedTuple):
    """States whose sum is ``level`` for ever if it is ``conserved``, and otherwise tends to it."""

    states: list[sp.Symbol]
    level: sp.Expr
    conserved: bool

    @property
    def total(self) -> sp.Expr:
        """The sum of the states."""
        return sp.Add(*self.states)

    @property
    def equation(self) -> sp.Eq:
        """That the sum has its level."""
        return sp.Eq(self.total, self.level, evaluate=False)


class Epidemic:
    """A model whose parameters are positive symbols.

    Attributes
    ----------
    x, infected, groups
        The states without the running totals; the infected ones; those of each population.
    rates
        The right-hand side of every state.
    hidden
        Classes that the ``searched`` rates write as a difference, like 1 - I. They are states here.
    planes, conserved, settling
        The totals that have a level; those that keep it; those that only tend to it.
    opaque, lumps
        A symbol for each positive constant such as exp(-μτ), and for each positive sum.
    f
        Right-hand sides that agree with ``rates`` where each conserved total has its level, and
        have no equilibrium elsewhere.
    limiting
        The same, with each total that tends to a level replaced by it in the denominators.
    """

    def __init__(
        self, model: Model, assumptions: Sequence[sp.Rel], searched: Iterable[str]
    ) -> None:
        self.model, self.assumptions = model, assumptions
        self.parameters = list(model.values)
        self.x = [x for x in model.state_symbols if x.name not in model.totals]
        self.infected = [x for x in self.x if x.name in model.infected]
        self.taken = set(model.symbols)
        self.opaque: Formulas = {}
        self.lumps: Formulas = {}
        self.hidden: Formulas = {}
        self.levels: Formulas = {}  # new symbols for conserved totals, with their initial values
        self.assumed = Signs()
        for relation in assumptions:
            strict = relation.rel_op == ">"
            self.assumed = self.assumed.assuming(relation.lhs - relation.rhs, strict=strict)
        self.signs = self.assumed.knowing(self.lumps)
        self._walls: dict[sp.Expr, sp.Expr] = {}
        for name in searched:
            self._find_walls(exact(model.rhs[name]))
        self.rates = {x: self.read(model.rhs[x.name]) for x in model.state_symbols}
        for y, formula in self.hidden.items():
            rate = self.derivative(formula, self.rates)
            # Births μN into other classes are deaths from this one: add μ(formula - y), which is 0.
            births, size = (self.terms(part)[sp.S.One] for part in (-rate, formula))
            death = births / size if self.signs.positive(births) else 0
            self.rates[y] = self.gathered(rate + death * (formula - y))
        self.x = [*self.hidden, *self.x]
        self.groups = self._groups()
        self.planes = [plane for group in self.groups if (plane := self._plane(group))]
        self.conserved = [plane for plane in self.planes if plane.conserved]
        self.settling = [plane for plane in self.planes if not plane.conserved]
        self.f, self.limiting = self._on(self.conserved), self._on(self.planes)
        self.stars = {x: self.marked(x, "*") for x in self.x}

    def read(self, formula: sp.Expr) -> sp.Expr:
        """Write a formula of the model with fractions, and the hidden classes by name."""

        def named(part: sp.Expr) -> sp.Expr:
            positive = {p: sp.Dummy(positive=True) for p in self.parameters}
            if part.free_symbols - set(positive) or not part.xreplace(positive).is_positive:
                return part
            return self._symbol_for(part, self.opaque)

        formula = exact(self.model.parse(formula)).xreplace(self._walls)
        odd = [part for part in formula.atoms(sp.Function, sp.Pow) if not is_fraction(part)]
        formula = formula.xreplace({part: named(part) for part in odd})
        under = [p for p in formula.atoms(sp.Pow) if p.base.is_Add and p.exp.is_negative]
        return formula.xreplace({p: sp.factor_terms(p.base) ** p.exp for p in under})

    def require_fractions(self) -> None:
        """Refuse a step that is for quotients of polynomials only."""
        if not all(map(is_fraction, self.rates.values())):
            raise OutOfReach("This step is for rates that are quotients of polynomials.")

    def terms(self, formula: sp.Expr) -> Terms:
        """Multiply out the states, but neither the denominators nor the sums of parameters.

        The proofs read the sign of a term from its coefficient, so no sum may stay on top.
        """
        states = [*self.model.state_symbols, *self.hidden]

        def opened(part: sp.Expr) -> list[sp.Expr]:
            if part.is_Add and part.has(*states):
                return [term for summand in part.args for term in opened(summand)]
            if part.is_Pow and part.base.is_Add and part.exp.is_Integer and part.exp > 1:
                return opened(sp.expand_multinomial(part, False)) if part.has(*states) else [part]
            if part.is_Mul:
                return [sp.Mul(*factors) for factors in product(*map(opened, part.args))]
            return [part]

        found = Terms()
        for term in opened(formula):
            coefficient, part = term.as_independent(*states, as_Add=False)
            found[part] += coefficient
        return Terms({part: _plainest(c) for part, c in found.items() if sp.expand(c) != 0})

    def gathered(self, formula: sp.Expr) -> sp.Expr:
        """Return the sum of :meth:`terms`."""
        return sp.Add(*(c * part for part, c in self.terms(formula).items()))

    def short(self, formula: sp.Expr) -> sp.Expr:
        """Gather the terms, with a symbol for each sum of parameters that has a sign."""

        def named(factor: sp.Expr) -> sp.Expr:
            base, power = factor.as_base_exp()
            side = self.signs.side(base) if base.is_Add else 0
            if not side:
                return factor
            return (side * self._symbol_for(_plainest(side * base), self.lumps)) ** power

        terms = self.terms(formula).items()
        return sp.Add(*(sp.Mul(*map(named, sp.Mul.make_args(c)), part) for part, c in terms))

    def derivative(self, formula: sp.Expr, f: Formulas) -> sp.Expr:
        """Differentiate along the solutions of x' = f."""
        return sp.Add(*(formula.diff(x) * rate for x, rate in f.items() if formula.has(x)))

    def return_rate(self, rate: sp.Expr, others: set[sp.Symbol]) -> sp.Expr:
        """Return the simplest positive coefficient of one of the ``others`` in a rate, or 0."""
        gains = [c for x, c in self.terms(rate).items() if x in others and self.signs.positive(c)]
        return min(gains, key=lambda c: (sp.count_ops(c), str(c)), default=sp.S.Zero)

    def new_symbol(self, letters: str) -> sp.Symbol:
        """Return a numbered symbol, with the first of these letters that the model leaves free."""
        used = {name.rstrip("0123456789_") for name in self.model.symbols}
        letter = next((letter for letter in letters if letter not in used), letters[0])
        names = (f"{letter}_{k}" for k in count(1))
        name = next(n for n in names if not {n, n.replace("_", "")} & self.taken)
        self.taken.add(name)
        return sp.Symbol(name)

    def marked(self, x: sp.Symbol, mark: str) -> sp.Symbol:
        """Return the symbol for a coordinate of an equilibrium, such as S*."""
        return sp.Symbol(f"{{{latex(x)}}}^{mark}")

    def public(self, formula: sp.Expr) -> sp.Expr:
        """Write a formula in the model's own symbols."""
        return (
            self._opened(formula).xreplace(self.lumps).xreplace(self.opaque).xreplace(self.levels)
        )

    def named(self) -> Formulas:
        """Return the sums that are long enough to be shown by their symbols."""
        return {k: value for k, value in self.lumps.items() if sp.count_ops(value) > 1}

    def tex(self, formula: Any) -> str:
        """Typeset a formula or a matrix."""
        brief = {k: value for k, value in self.lumps.items() if k not in self.named()}
        return latex(
            self._opened(sp.sympify(formula)).xreplace(brief).xreplace(self.opaque), self.model
        )

    def names(self, symbols: Iterable[sp.Expr]) -> str:
        """List some formulas in a sentence."""
        return listed(f"${self.tex(symbol)}$" for symbol in symbols)

    def rows(self, pairs: Iterable[tuple[str, Any]], sign: str = "=") -> str:
        """Display equations, one to a line."""
        lines = [f"{left} &{sign} {r if isinstance(r, str) else self.tex(r)}" for left, r in pairs]
        if len(lines) == 1:
            return f"$${lines[0].replace(' &', ' ', 1)}$$"
        return "$$\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}$$"

    def system(self, f: Formulas) -> str:
        """Display differential equations."""
        return self.rows((f"{{{self.tex(x)}}}'", rate) for x, rate in f.items())

    def _opened(self, formula: Any) -> Any:
        """Write out each sum whose sign is evident only then, such as (γ + μ)(ω + μ) - γω."""
        rules = {}
        for total in formula.atoms(sp.Add):
            short = _is_mixed(total) and total.has(*self.lumps) and sp.count_ops(total) < MAX_OPENED
            if short and Signs().side(opened := factored(total.xreplace(self.lumps))):
                rules[total] = opened
        return formula.xreplace(rules)

    def _symbol_for(self, value: sp.Expr, table: Formulas) -> sp.Symbol:
        for symbol, known in table.items():
            if sp.expand(known - value) == 0:
                return symbol
        shown = table is self.lumps and sp.count_ops(value) > 1
        symbol = self.new_symbol("kcqmw") if shown else sp.Dummy("k")
        table[symbol] = value
        return symbol

    def _named_like(self, formula: sp.Expr, letters: str) -> sp.Symbol:
        """Return the model's own name for a formula, or else a new one."""
        for name in self.model.definitions:
            if sp.expand(exact(self.model.parse(name)) - formula) == 0:
                return self.model.symbols[name]
        if letters[0] in self.taken:
            return self.new_symbol(letters)
        self.taken.add(letters[0])
        return sp.Symbol(letters[0])

    def _find_walls(self, rate: sp.Expr) -> None:
        """Note each factor such as N - I - R of a term of this rate."""
        products = [term for term in sp.Add.make_args(rate) if term.is_Mul]
        for factor in (factor for term in products for factor in term.args if factor.is_Add):
            slopes = {-factor.diff(x) for x in self.x} - {sp.S.Zero}
            if len(slopes) != 1 or (slope := slopes.pop()).has(*self.x):
                continue
            wall = sp.expand(factor / slope)
            level = wall.xreplace(dict.fromkeys(self.x, sp.S.Zero))
            if wall.has(*self.infected) and self.signs.positive(level):
                known = [y for y, formula in self.hidden.items() if formula == wall]
                # In braces, a name is typeset after the parameters of a product.
                y = known[0] if known else sp.Symbol(f"{{{latex(self._named_like(wall, 'SZ'))}}}")
                self.hidden[y], self._walls[factor] = wall, slope * y

    def _groups(self) -> list[list[sp.Symbol]]:
        """Join two states if a term leaves one of them and enters the other."""
        signed = []
        for x in self.x:
            terms = self.terms(self.rates[x]).items()
            pieces = [(p, t) for p, c in terms if p != 1 for t in sp.Add.make_args(sp.expand(c))]
            signed.append({(p, t.as_coeff_Mul()[1], t.as_coeff_Mul()[0] > 0) for p, t in pieces})
        links = [[int(any((p, t, not up) in b for p, t, up in a)) for b in signed] for a in signed]
        return [[self.x[i] for i in rows] for rows in blocks(sp.Matrix(links))]

    def _plane(self, group: list[sp.Symbol]) -> Plane | None:
        total = sp.Add(*group)
        terms = self.terms(self.derivative(total, self.rates))
        if terms:
            source, decay = terms[sp.S.One], -terms[group[0]]
            linear = terms == self.terms(source - decay * total) and len(group) > 1
            settles = linear and self.signs.positive(source) and self.signs.positive(decay)
            return Plane(group, factored(source / decay), False) if settles else None
        if not (level := sp.expand(total.xreplace(self.hidden))).has(*self.x):
            return Plane(group, level, True)
        start = sum(self.model.initial.get(x.name, nan) for x in group)
        size = None if isnan(start) else sp.Rational(fraction(float(f"{start:.14g}")))
        for p, value in self.model.values.items():
            if p.name.startswith("N") and size == sp.Rational(fraction(value)):
                return Plane(group, p, True)
        level = self._named_like(total, "N")
        self.levels[level] = size or level
        return Plane(group, level, True)

    def _on(self, planes: list[Plane]) -> Formulas:
        f = {x: self.rates[x] for x in self.x}
        for plane in planes:
            for x, rate in f.items():
                terms = self.terms(rate).items()
                f[x] = sp.Add(*(c * part.xreplace({plane.total: plane.level}) for part, c in terms))
            healthy = [x for x in plane.states if plane.conserved and x not in self.infected]
            for x in healthy:  # add a multiple of level - total, which is 0 on the plane
                if pull := self.return_rate(f[x], set(plane.states) - {x}):
                    f[x] = self.gathered(f[x] + pull * (plane.level - plane.total))
                    break
        return f


def _plainest(coefficient: sp.Expr) -> sp.Expr:
    """Factorise, but keep a sum as it was written if multiplying out would mix its signs."""
    short = factored(coefficient)
    whole = short.as_coeff_Mul()[1]
    return coefficient if _is_mixed(whole) and len(whole.args) > 3 else short


def _is_mixed(total: sp.Expr) -> bool:
    return len({term.could_extract_minus_sign() for term in sp.Add.make_args(total)}) > 1
