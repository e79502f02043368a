"""LaSalle's principle for a V that also vanishes away from the equilibrium, as σE + (σ + μ)I does.

Such a V proves nothing by Lyapunov's theorem. It does if the region is forward invariant, if its
solutions stay in compact sets, and if no other solution stays bounded for all time where V̇ = 0.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations, islice

import sympy as sp

from ...algebra.evident import Signs
from ...algebra.polynomials import OutOfReach
from ...core.symbolic import jacobian
from ..hurwitz.routh_hurwitz import routh_hurwitz
from . import working
from .certificates.space import Edge, Space
from .certificates.zeros import Branch, invariant_part, is_only_centre, zero_set
from .conditions import decrease, stated
from .edges import confined, leaky_edges
from .lasalle import with_zeros
from .lyapunov_result import LyapunovResult, extended
from .positivity import positivity
from .setting.system import System

MAX_SUMS = 128  # sums of states tried as a bound of the feasible region


def semidefinite(
    V: sp.Expr,
    system: System,
    region: Sequence[sp.Expr],
    opening: Sequence[str],
    walls: Sequence[sp.Expr] = (),
) -> LyapunovResult | None:
    """Prove that the equilibrium attracts the ``region``, or else the model's feasible region.

    The ``walls`` are states that a conserved total has removed, and that cannot be negative.
    """
    if system.model.kinds or system.numbers.minimal is not None or not V.has(*system.f):
        return None
    natural = not region and system.model.population
    totals = _ceilings(system) if natural and not walls else []
    for closed in (True, False):
        with suppress(OutOfReach):
            space = Space(system, V, [*region, *walls, *totals], scaling=V.has(sp.log))
            if closed:
                space = space.with_edges([Edge(edge.poly, False) for edge in space.edges])
            if result := _judge(V, space, opening):
                everywhere = natural and (bool(walls) or _attract_all(totals, system))
                return _concluded(result, totals, everywhere=everywhere)
    return None


def _judge(V: sp.Expr, space: Space, opening: Sequence[str]) -> LyapunovResult | None:
    rate, above = space.system.derivative(V), positivity(V, space)
    if above is None or is_only_centre(above.zeros, space):
        return None
    falling = decrease(V, rate, space)
    if falling is None or leaky_edges(space) or not confined(above, space):
        return None
    zeros = zero_set(falling.certificate.terms, space)
    left, steps = invariant_part(zeros, space)
    wider = [branch for branch in left if not is_only_centre([branch], space)]
    if not all(_settles(branch, space) for branch in wider):
        return None
    if wider:
        steps.append(
            f"Where {working.branches(wider, space)}, the other equations are linear and stable, "
            "and only the equilibrium is bounded in the past."
        )
    result = extended(
        stated(V, rate, space, opening),
        "**$V$ is positive semidefinite: proved.** It also has its least value where "
        f"{working.branches(above.zeros, space)}, so Lyapunov's theorem does not apply, but "
        "LaSalle's principle can.",
        r"**$\dot V \le 0$: proved.**" + "\n\n" + working.decreasing(falling, space),
        positive="proved",
        decreasing="proved",
        semidefinite=True,
    )
    result = with_zeros(result, zeros, rate, space)
    start = "**LaSalle's step.** Follow a solution that stays in this set, bounded for all time."
    return extended(result, " ".join([start, *steps, "So it is at rest."]))


def _settles(branch: Branch, space: Space) -> bool:
    """Whether a branch is an invariant flat on which the equations are linear and stable."""
    system, flat = space.system, [space.x[i] for i in branch.solved]
    plain = all(top == bottom * space.centre[i] for i, (top, bottom) in branch.solved.items())
    if branch.others or not plain:
        return False
    at_rest = {x: system.point[x] for x in flat}
    rates = {x: sp.cancel(rate.xreplace(at_rest)) for x, rate in system.f.items()}
    free = [x for x in rates if x not in flat]
    J = jacobian([rates[x] for x in free], free)
    linear = all(rates[x] == 0 for x in flat) and all(entry.is_Rational for entry in J)
    return linear and bool(routh_hurwitz(J).stable)


def _ceilings(system: System) -> list[sp.Expr]:
    """Return bounds W ≤ W* for which W' ≤ c (W* - W) on the orthant, with c > 0.

    Each W is one state that is present at the equilibrium, plus as many absent ones as possible.
    """
    absent = [x for x, value in system.point.items() if value == 0]
    sizes = range(len(absent), -1, -1)
    subsets = list(islice((s for k in sizes for s in combinations(absent, k)), MAX_SUMS))

    def holds(y: sp.Symbol, room: sp.Expr) -> bool:
        rate = system.derivative(room)
        decay = rate.diff(y).xreplace(system.point)
        return bool(decay.is_positive) and Signs().nonnegative(rate + decay * room)

    found: list[sp.Expr] = []
    for y in (y for y in system.f if y not in absent):
        rooms = (system.point[y] - sp.Add(y, *subset) for subset in [*subsets, ()])
        found += islice((room for room in rooms if holds(y, room)), 1)
    return found


def _attract_all(totals: list[sp.Expr], system: System) -> bool:
    """Whether the orthant is invariant and these bounds cover every state."""
    faces = (rate.xreplace({x: sp.S.Zero}) for x, rate in system.f.items())
    covered = sp.Tuple(*totals).free_symbols == set(system.f)
    return covered and all(map(Signs().nonnegative, faces))


def _concluded(
    result: LyapunovResult, totals: list[sp.Expr], *, everywhere: bool
) -> LyapunovResult:
    text = (
        "**Conclusion.** The region is forward invariant, and each solution stays in a compact "
        "part of it. So the equilibrium is asymptotically stable relative to the region, and "
        "attracts all of it."
    )
    if totals:
        text += (
            " No region was given, so the feasible one was taken: each sum $W$ that bounds it has "
            r"$\dot W \le c\,(W^* - W)$ with $c > 0$."
        )
    if totals and everywhere:
        text += " Hence it holds every limit set, and the stability is global."
    conclusion = "globally asymptotically stable" if everywhere else "asymptotically stable"
    return extended(result, text, conclusion=conclusion, attracts_region=True)
