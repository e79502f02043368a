"""From a Lyapunov function to stability: the set V̇ = 0, LaSalle's step, and the conclusion."""

import sympy as sp

from ...algebra.polynomials import OutOfReach
from . import working
from .certificates.signs import Signed
from .certificates.space import Space
from .certificates.zeros import Branch, invariant_part, is_only_centre, other_point, zero_set
from .edges import confined, leaky_edges
from .lyapunov_result import LyapunovResult, extended
from .positivity import Positivity
from .refute import value_at

NOT_COMPLETED = "**LaSalle's step** could not be completed."
CAPUTO = (
    r"**Conclusion.** The order is fractional, so $\dot V$ above stands for $\nabla V \cdot f$, "
    "and LaSalle's principle is not applied. "
)


def conclude(
    result: LyapunovResult, V: Positivity | None, rate: sp.Expr, proof: Signed, space: Space
) -> LyapunovResult:
    """Add all that follows from V̇ ≤ 0 and, if it is given, from V > 0."""
    try:
        zeros = zero_set(proof.certificate.terms, space)
    except OutOfReach as reason:
        zeros, result = None, extended(result, rf"The set $\dot V = 0$ was not found. {reason}")
    if zeros is not None:
        result = with_zeros(result, zeros, rate, space)
    if V is None:
        return result
    if "fractional" in space.system.model.kinds:
        convex = (
            r"As $V$ is convex, $D^q V \le \nabla V \cdot f \le 0$. So $V$ never exceeds its "
            "initial value while a solution stays in the region."
        )
        other = "Nothing follows, as $V$ is not shown to be convex."
        return extended(result, CAPUTO + (convex if V.is_convex(space) else other))
    attracts = bool(result.strict)
    if zeros is not None and not attracts:
        attracts, text = invariance(zeros, space)
        result = extended(result, text)
    return _stability(result, attracts, V, space)


def with_zeros(
    result: LyapunovResult, zeros: list[Branch], rate: sp.Expr, space: Space
) -> LyapunovResult:
    """Add the set V̇ = 0, and whether it holds more than the equilibrium."""
    explicit = space.numbers.explicit
    equations = [
        [explicit(space.written(p, exactly=True)) for p in b.equations(space)] for b in zeros
    ]
    result = extended(result, zero_set=equations)
    if is_only_centre(zeros, space):
        return extended(result, r"$\dot V = 0$ only at the equilibrium.", strict=True)
    # The branches cover the zero set, so a point of one has still to be tried.
    point = other_point(zeros, space)
    if point is not None and value_at(rate, point, space) == 0:
        text = rf"**The set $\dot V = 0$:** {working.branches(zeros, space)}. It holds more than "
        return extended(result, text + "the equilibrium, so $V$ is not strict.", strict=False)
    return extended(
        result,
        rf"**The set $\dot V = 0$** lies within {working.branches(zeros, space)}. Whether it "
        "holds more than the equilibrium is undecided.",
    )


def invariance(zeros: list[Branch], space: Space) -> tuple[bool, str]:
    """Return whether only the equilibrium can stay in the zero set, and the argument."""
    try:
        left, steps = invariant_part(zeros, space)
    except OutOfReach as reason:
        return False, f"{NOT_COMPLETED} {reason}"
    if is_only_centre(left, space):
        start = "**LaSalle's step.** Follow a solution that stays in this set."
        return True, " ".join([start, *steps, "So it is the equilibrium."])
    end = f"Differentiating narrows the set no further than {working.branches(left, space)}, "
    return False, " ".join([NOT_COMPLETED, *steps, end + "where other solutions may stay."])


def _stability(
    result: LyapunovResult, attracts: bool, V: Positivity, space: Space
) -> LyapunovResult:
    try:
        leaky = leaky_edges(space)
        everywhere = attracts and not leaky and confined(V, space)
    except OutOfReach as reason:
        return extended(
            result, f"**No conclusion:** the edges of the region were not checked. {reason}"
        )
    if leaky:
        return extended(
            result,
            f"**No conclusion:** the equilibrium lies on the edge ${space.tex(leaky[0].poly)} = 0$"
            ", and solutions might leave the region there.",
        )
    conclusion = "asymptotically stable" if attracts else "stable"
    population = space.system.model.population
    if everywhere and all(population and edge.poly.is_generator for edge in space.edges):
        conclusion = f"globally {conclusion}"
    text = f"**Conclusion.** The equilibrium is {conclusion}"
    if not all(edge.strict for edge in space.edges):
        text += " relative to the region"
    if everywhere:
        text += ". Every solution that starts in the region tends to it."
    elif attracts:
        text += (
            ". It attracts every solution that stays in a compact part of the region; that all "
            "solutions do is not proved."
        )
    else:
        text += ". That it attracts is not proved."
    if attracts and space.system.followers:
        names = working.listed(f"${space.tex(y)}$" for y in space.system.followers)
        text += f" Then {names} must converge too, by a linear equation with a converging input."
    return extended(result, text, conclusion=conclusion, attracts_region=everywhere)
