"""Where a certificate vanishes, and LaSalle's step: which solutions can stay there.

A zero set is a union of branches. A solution that stays in the union stays in one branch for some
interval of time, and there the derivatives of that branch's equations vanish too. If they force it
to be at the equilibrium then, it is always there, since solutions are unique.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import prod
from typing import Any

import sympy as sp

from ....algebra.cases import Chain, Splitter
from ....algebra.polynomials import Budget, OutOfReach, Poly, degree, substitute, variables
from .certificate import Term
from .signs import factors, nonnegative
from .space import Space

SIGN_COST = 300  # what a search for a sign takes from the budget
MAX_TERMS = 120  # in a derivative along the zero set, which can grow with every step


@dataclass(frozen=True)
class Branch:
    """The ``chain`` solves for some variables, and each of ``others`` vanishes."""

    chain: Chain = ()
    others: tuple[Poly, ...] = ()

    @cached_property
    def solved(self) -> dict[int, tuple[Poly, Poly]]:
        """Each solved variable as top/bottom, in the unsolved ones."""
        found: dict[int, tuple[Poly, Poly]] = {}
        for k, a, b in self.chain:
            for i, pair in found.items():
                power = max(0, *(poly.degree(k) for poly in pair))
                found[i] = _tidy(*(substitute(poly, k, b, a, Budget(), power) for poly in pair))
            found[k] = _tidy(b, a)
        return found

    def reduce(self, poly: Poly) -> Poly:
        """Substitute, and clear the denominators, which are not 0 on the region."""
        for i, (top, bottom) in self.solved.items():
            poly = substitute(poly, i, top, bottom, Budget())
        return poly

    def equations(self, space: Space) -> list[Poly]:
        """Return polynomials that vanish on the branch."""
        gens = space.ring.gens
        return [gens[i] * b - t for i, (t, b) in sorted(self.solved.items())] + [*self.others]

    def point(self, space: Space, free: Sequence[Any] | None = None) -> list[Any] | None:
        """Return the branch's only point or, given values for the unsolved variables, that one."""
        if free is None and len(self.solved) < space.n:
            return None
        point = list(space.centre if free is None else free)
        for i, (top, bottom) in self.solved.items():
            if not (divisor := space.value(bottom, point)):
                return None
            point[i] = space.value(top, point) / divisor
        return point

    def tex(self, space: Space) -> str:
        """Typeset the equations."""
        shown = []
        for i, (top, bottom) in sorted(self.solved.items()):
            value, name = space.written(top) / space.written(bottom), space.tex(space.x[i])
            at_rest = space.scaled[i] and top == bottom
            scaled = f"{space.tex(space.names()[i])} = {space.tex(value)}"
            shown.append(f"{name} = {{{name}}}^*" if at_rest else scaled)
        return r",\ ".join(shown + [f"{space.tex(poly)} = 0" for poly in self.others])


def zero_set(
    goals: Sequence[Poly | Term], space: Space, start: Branch | None = None
) -> list[Branch]:
    """Return branches that cover the points of the region where all the goals vanish."""
    found: list[Branch] = []
    for branch in _OnRegion(space).branches(list(goals), start or Branch()):
        if not any(_covers(other, branch, space) for other in found):
            found = [other for other in found if not _covers(branch, other, space)] + [branch]
    return found


def is_only_centre(branches: Sequence[Branch], space: Space) -> bool:
    """Whether nothing but the equilibrium is left."""
    return all(branch.point(space) == space.centre for branch in branches)


def other_point(branches: Sequence[Branch], space: Space) -> list[Any] | None:
    """Find a point of the region, other than the equilibrium, that lies on a branch."""
    steps = map(sp.Rational, ("1", "1/2", "-1/2", "1/100", "-1/100", "1e-6", "-1e-6"))
    for moved, step in product([range(space.n), *([i] for i in range(space.n))], steps):
        free = space.moved(moved, step)
        for branch in branches:
            point = branch.point(space, free)
            if point is not None and point != space.centre and contains(space, point):
                plain = all(i < space.n for poly in branch.others for i in variables(poly))
                if plain and not any(space.value(poly, point) for poly in branch.others):
                    return point
    return None


def contains(space: Space, point: Sequence[Any]) -> bool:
    """Whether a point lies in the region."""
    return all(space.sign(space.value(poly, point)) >= strict for poly, strict in space.edges)


def invariant_part(branches: Sequence[Branch], space: Space) -> tuple[list[Branch], list[str]]:
    """Differentiate along each branch until nothing changes. Return what is left, and the steps."""
    rates = velocities(space)
    left: list[Branch] = []
    steps: list[str] = []
    waiting = list(branches)
    while waiting:
        branch = waiting.pop(0)
        if len(steps) > 4 * space.n + 20:
            return [*left, branch, *waiting], steps
        equations = [] if is_only_centre([branch], space) else branch.equations(space)
        for equation in equations:
            if any(i >= space.n for i in variables(equation)):
                continue
            rate = branch.reduce(along(equation, rates))
            if branch.others and not rate.rem(list(branch.others)):
                continue
            if len(rate) > MAX_TERMS:
                raise OutOfReach("The derivatives along this set grew too large to solve.")
            after = zero_set([rate], space, branch)
            if rate and not any(_covers(new, branch, space) for new in after):
                options = r" \text{ or } ".join(new.tex(space) for new in after)
                outcome = f" too. That leaves ${options}$." if after else ", and does not."
                steps.append(
                    f"On ${branch.tex(space)}$, the derivative of ${space.tex(equation)}$ must "
                    f"vanish{outcome}"
                )
                waiting = after + waiting
                break
        else:
            left.append(branch)
    return left, steps


def velocities(space: Space) -> list[Poly]:
    """Return the derivative of each variable, all multiplied by one positive denominator."""
    tops, _ = space.common([space.quotient(rate) for rate in space.system.f.values()])
    return [top.quo_ground(scale) for top, scale in zip(tops, space.scale, strict=True)]


def along(poly: Poly, rates: Sequence[Poly]) -> Poly:
    """Differentiate a polynomial in the states along solutions."""
    return sum((poly.diff(i) * rates[i] for i in variables(poly)), poly.ring.zero)


def _covers(large: Branch, small: Branch, space: Space) -> bool:
    reduced = map(small.reduce, large.equations(space))
    return all(not poly or poly.monic() in small.others for poly in reduced)


class _OnRegion(Splitter):
    """Splits cases with the help of the signs that hold on the region."""

    def __init__(self, space: Space) -> None:
        super().__init__(Budget(excuse="The zero set has too many branches to follow."))
        self.space = space
        self.known: dict[Poly, list[Poly]] = {}

    def branches(self, goals: list[Poly | Term], start: Branch) -> Iterator[Branch]:
        """Solve the polynomials, and then take the term that can vanish in the fewest ways."""
        space = self.space
        zero = [start.reduce(goal) for goal in goals if not isinstance(goal, Term)]
        divisors = [bottom for _, bottom in start.solved.values()]
        for case in self.split([*start.others, *zero], divisors, start.chain):
            branch = Branch(case.chain, tuple(case.zero))
            terms = [g for g in goals if isinstance(g, Term) and branch.reduce(g.poly(space))]
            terms.sort(key=lambda term: len(term.ways(space)))
            if terms:
                for way in terms[0].ways(space):
                    yield from self.branches([*way, *terms[1:]], branch)
            elif (point := branch.point(space)) is None or contains(space, point):
                yield branch

    def parts(self, p: Poly) -> list[Poly]:
        """Drop the factors that have a strict sign, and part a sum of terms that have one sign."""
        if p not in self.known:
            self.budget.spend(SIGN_COST)
            self.known[p] = self._parts(p)
        return self.known[p]

    def _parts(self, p: Poly) -> list[Poly]:
        space, found = self.space, self.factors(p)
        if found != [p]:
            kept = [factor for factor in found if self.parts(factor) != [p.ring.one]]
            return self.parts(kept[0]) if len(kept) == 1 else [prod(kept, start=p.ring.one)]
        for certificate in filter(None, (nonnegative(p * side, space) for side in (1, -1))):
            if certificate.zeros(space) is None:
                return [p.ring.one]
            terms = [term.poly(space).monic() for term in certificate.terms]
            plain = degree(p) == 2 or not any(term.parts for term in certificate.terms)
            if plain and all(len(term) < len(p) for term in terms):
                return [part for term in terms for part in self.parts(term)]
        return [p]

    def factors(self, p: Poly) -> list[Poly]:
        return [factor.monic() for factor, _ in factors(p, self.space)]

    def may_divide(self, p: Poly, a: Poly) -> bool:
        """Solve only among the states, and never divide by what might be 0."""
        in_states = all(i < self.space.n for i in variables(p))
        return in_states and self.parts(a.monic()) == [p.ring.one]


def _tidy(top: Poly, bottom: Poly) -> tuple[Poly, Poly]:
    share, remainder = top.div(bottom)
    return (top.quo_ground(bottom.LC), bottom.monic()) if remainder else (share, top.ring.one)
