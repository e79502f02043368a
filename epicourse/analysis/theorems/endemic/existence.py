"""Count the equilibria at which every state is positive, by solving for one state at a time.

Each step gives a state as an evidently positive formula in those that are left. So the positive
equilibria match the positive roots of the last equation, which Descartes' rule counts.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import sympy as sp

from ....algebra.evident import Formulas, Signs, is_linear
from ....algebra.factoring import coefficients, factored
from ....algebra.polynomials import OutOfReach
from ..epidemic import Epidemic
from ..threshold import R0, Threshold

MAX_DEAD_ENDS = 12


class Solved(NamedTuple):
    """Each of the ``steps`` uses only the later states. ``last`` is an equation that is left."""

    roots: int
    steps: Formulas
    last: sp.Expr | None = None


def one_above(e: Epidemic, t: Threshold) -> tuple[list[str], Formulas | None]:
    """Prove that there is exactly one if R₀ > 1, and return its formulas if it has any."""
    solved = _count(e, t, 1)
    proof = ["Set the rates to 0, and cancel the positive factors. One after another they give"]
    proof.append(_shown(e, t, solved.steps))
    state: Formulas = {}
    if solved.last is None:
        proof.append(
            r"If $\mathcal R_0 > 1$, each of these is positive, working from the last to the first."
        )
    else:
        (y,) = (x for x in e.x if x not in solved.steps)
        sizes = [factored(c) for c in coefficients(solved.last, y)]
        degree, star = len(sizes) - 1, e.stars[y]
        names = [rf"\mathrm a_{k}" for k in range(degree + 1)]
        terms = [f"{a} {e.tex(star ** (degree - k))}" for k, a in enumerate(names[:-1])]
        proof += [
            f"These are positive with ${e.tex(star)}$, which must solve "
            f"${' + '.join([*terms, names[-1]])} = 0$, where",
            e.rows((a, _with_r0(t, c)) for a, c in zip(names, sizes, strict=True)),
            r"If $\mathcal R_0 > 1$, these change sign exactly once. By Descartes' rule there is "
            "exactly one positive root.",
        ]
        if degree > 2:
            return proof, None
        a, b, c = sizes
        state[y] = (sp.sqrt(b**2 - 4 * a * c) - b) / (2 * a)
    for x, value in reversed(solved.steps.items()):
        value = value.xreplace(state)
        state[x] = factored(value) if solved.last is None else value
    return proof, {x: state[x] for x in e.x}


def none_below(e: Epidemic, t: Threshold) -> list[str]:
    """Prove that there is none if R₀ ≤ 1."""
    solved = _count(e, t, 0)
    last = sp.Add(*(_with_r0(t, c) * part for part, c in e.terms(solved.last).items()))
    steps = ["With", _shown(e, t, solved.steps)] if solved.steps else []
    return [
        r"Now let $\mathcal R_0 \le 1$.",
        *steps,
        f"a positive equilibrium would need\n\n$${e.tex(last.xreplace(e.stars))} = 0$$\n\n"
        "which is impossible, as the terms have one sign.",
    ]


def _count(e: Epidemic, t: Threshold, roots: int) -> Solved:
    e.require_fractions()
    if t.ratio is not None:
        top, bottom = sp.fraction(t.ratio)
        top, bottom = (part * e.signs.side(bottom) for part in (top, bottom))
        large, small = (top, bottom) if roots else (bottom, top)
        signs = e.signs.exceeding(large, small, strict=bool(roots))
        order = sorted(e.x, key=lambda x: x in t.carriers)
        equations = [e.short(rate) for rate in e.limiting.values()]
        for solved in islice(_solve(equations, order, signs, {}), MAX_DEAD_ENDS):
            if solved is not None and solved.roots == roots:
                return solved
    raise OutOfReach(
        "Solving for one state at a time did not lead to an equation whose positive roots can be "
        r"counted from the side of 1 on which $\mathcal R_0$ lies."
    )


def _solve(
    equations: list[sp.Expr], unknowns: list[sp.Symbol], signs: Signs, steps: Formulas
) -> Iterator[Solved | None]:
    """Yield a count, or None, for each order of elimination."""
    if not unknowns:
        yield Solved(1, steps)
        return
    tops = []
    for equation in equations:
        top = sp.numer(factored(equation))
        factors = [factor for factor in sp.Mul.make_args(top) if not signs.side(factor)]
        if not factors:
            yield Solved(0, steps, top)
            return
        tops.append(sp.Mul(*factors))
    options = [(top, x) for top in tops for x in unknowns if is_linear(top, x)]
    options.sort(key=lambda option: _cost(option[0], option[1], tops, unknowns))
    for top, x in options:
        slope, rest = map(factored, coefficients(top, x))
        if signs.side(slope) and signs.positive(value := factored(-rest / slope)):
            others = list(tops)
            others.remove(top)
            others = [other.xreplace({x: value}) for other in others]
            yield from _solve(others, [y for y in unknowns if y != x], signs, steps | {x: value})
    if len(unknowns) == 1 and tops[0] != 0:
        sides = [signs.side(c) for c in coefficients(tops[0], *unknowns) if c != 0]
        rising = [side * sides[-1] for side in sides]
        if rising == sorted(rising) and rising.count(0) <= 1 and rising[0] == -1:
            yield Solved(1, steps, tops[0] * sides[0])
    yield None


def _cost(
    top: sp.Expr, x: sp.Symbol, tops: list[sp.Expr], unknowns: list[sp.Symbol]
) -> tuple[int, ...]:
    """Prefer a state that no other equation has, and then a short equation."""
    shared, size = sum(other.has(x) for other in tops) > 1, len(top.free_symbols & {*unknowns})
    return shared, size, coefficients(top, x)[0].has(*unknowns), unknowns.index(x)


def _with_r0(t: Threshold, value: sp.Expr) -> sp.Expr:
    """Show a factor R₀ - 1 by name, where that is shorter."""
    share = factored(value / (sp.S(t.ratio) - 1))
    return share * (R0**t.power - 1) if sp.count_ops(share) < sp.count_ops(value) else value


def _shown(e: Epidemic, t: Threshold, steps: Formulas) -> str:
    return e.rows((e.tex(e.stars[x]), _with_r0(t, v).xreplace(e.stars)) for x, v in steps.items())
