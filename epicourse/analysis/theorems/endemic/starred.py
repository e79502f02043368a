"""Describe a positive equilibrium by its coordinates, and remove a parameter for each equation."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice, product

import sympy as sp

from ....algebra.evident import Formulas, Signs, is_linear
from ....algebra.factoring import coefficients, factored
from ...lyapunov.setting.system import peeled
from ..epidemic import Epidemic, Plane

MAX_DEAD_ENDS = 30


@dataclass(frozen=True)
class Starred:
    """Equations ``f`` that vanish at the starred states once the ``removed`` symbols are replaced.

    All other symbols are positive and unrelated; ``meaning`` writes them as the reader knows
    them. The ``followers`` are left out. The equations hold on the ``planes`` alone.
    """

    f: Formulas
    removed: Formulas
    meaning: tuple[Formulas, ...]
    followers: list[sp.Symbol]
    planes: list[Plane]

    def brief(self, formula: sp.Expr) -> sp.Expr:
        """Factorise for the reader, and bring a removed parameter back where that is shorter."""
        formula = factored(formula)
        for p, value in self.removed.items():
            formula = min((formula * (p / value) ** k for k in (0, 1, -1)), key=sp.count_ops)
        return factored(self.plain(formula))

    def plain(self, formula: sp.Expr) -> sp.Expr:
        """Write a formula in the symbols that the reader knows."""
        for rule in self.meaning:
            formula = formula.xreplace(rule)
        return formula


def descriptions(e: Epidemic) -> Iterator[Starred]:
    """Yield ways to write the equations, those with the shortest formulas first."""
    e.require_fractions()
    forms = [(e.f, [])] if e.limiting == e.f else [(e.f, []), (e.limiting, e.settling)]
    for rates, planes in forms:
        yield from _described(e, {x: e.short(rate) for x, rate in rates.items()}, planes, [], ())
    # Sums of parameters are opened next: in a cycle, it matters that γ + μ exceeds γ.
    known = Signs() if e.assumed.weak else e.assumed
    meaning = tuple({u: value} for u, value in reversed(known.slack.items()))
    opened = {x: known.rewritten(rate) for x, rate in e.limiting.items()}
    for size in range(len(e.planes), 0, -1):
        for used in combinations(e.planes, size):
            yield from _described(e, opened, e.settling, list(used), meaning)
    yield from _described(e, opened, forms[-1][1], [], meaning)


def _described(
    e: Epidemic, f: Formulas, planes: list[Plane], used: list[Plane], meaning: tuple[Formulas, ...]
) -> Iterator[Starred]:
    """Use each plane in ``used`` to remove its first susceptible class."""
    f, stars, sources = dict(f), e.stars, {}
    for x, part in product(list(f), (0, 1)):  # births, such as μN or rS, get a symbol of their own
        source = e.terms(f[x])[x**part]
        lone = source.is_Symbol and sum(other.count(source) for other in f.values()) == 1
        if e.signs.positive(source) and not lone:
            sources[births := sp.Dummy("births")] = source
            f[x] = e.gathered(f[x] + (births - source) * x**part)
    gone: Formulas = {}
    for plane in used:
        if healthy := [x for x in plane.states if x not in e.infected]:
            gone[healthy[0]] = plane.total.xreplace(stars) - (plane.total - healthy[0])
    kept = {x: rate.xreplace(gone) for x, rate in f.items() if x not in gone}
    followers = peeled(kept, lambda y: _decays(e, y, kept[y]))
    kept = {x: rate for x, rate in kept.items() if x not in followers}
    equations = [f[x].xreplace(stars) for x in f if x in kept or (gone and x not in gone)]
    losses = [-e.terms(rate)[x] for x, rate in f.items()]
    if (removed := remove(equations, list(stars.values()), [*sources, *losses])) is not None:
        yield Starred(kept, removed, (sources, *meaning), followers, planes)


def _decays(e: Epidemic, y: sp.Symbol, rate: sp.Expr) -> bool:
    """Whether y' = h - k y with k > 0."""
    decay = -rate.diff(y)
    return not decay.has(*e.x) and e.signs.positive(decay)


def remove(
    equations: list[sp.Expr], stars: list[sp.Symbol], first: Sequence[sp.Expr] = ()
) -> Formulas | None:
    """Solve each equation for one symbol: if possible a parameter, by a positive formula."""

    def rank(p: sp.Symbol) -> tuple[bool, int, bool, str]:
        return p in stars, sum(equation.has(p) for equation in equations), p not in first, p.name

    for positive in (True, False):
        attempts = islice(_remove(equations, rank, {}, positive=positive), MAX_DEAD_ENDS)
        if (found := next((one for one in attempts if one is not None), None)) is not None:
            return found
    return None


def _remove(
    equations: list[sp.Expr], rank: Callable[[sp.Symbol], tuple], done: Formulas, *, positive: bool
) -> Iterator[Formulas | None]:
    tops = [top for equation in equations if (top := sp.numer(factored(equation))) != 0]
    tops.sort(key=lambda top: len(top.free_symbols))
    if not tops:
        yield {symbol: factored(value) for symbol, value in done.items()}
        return

    def step(used: sp.Expr, rule: Formulas) -> Iterator[Formulas | None]:
        others = [top.xreplace(rule) for top in tops if top != used]
        solved = {symbol: value.xreplace(rule) for symbol, value in done.items()} | rule
        return _remove(others, rank, solved, positive=positive)

    options = sorted(((top, p) for top in tops for p in top.free_symbols), key=lambda o: rank(o[1]))
    later = []
    for top, p in (option for option in options if is_linear(*option)):
        slope, rest = coefficients(top, p)
        if rest != 0 and Signs().side(slope):
            value = factored(-rest / slope)
            if not rank(p)[0] and Signs().positive(value):
                yield from step(top, {p: value})
            elif not positive:
                later.append((top, {p: value}))
    for top, rule in later:
        yield from step(top, rule)
    yield None
