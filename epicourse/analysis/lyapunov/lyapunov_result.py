"""What is known about a candidate Lyapunov function."""

from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from ...core.report import Report


@dataclass(frozen=True, repr=False, eq=False)
class LyapunovResult(Report):
    """The result of :func:`check_lyapunov` or :func:`find_lyapunov`. Its display is the working.

    Attributes
    ----------
    function, derivative
        V, and its derivative along solutions, in the states and exact numbers. They are ``None``
        if a search found nothing.
    positive, decreasing
        "proved", "refuted" or "undecided", for V > V(x*) away from x*, and for V̇ ≤ 0.
    strict
        Whether V̇ < 0 away from x*; ``None`` if that is not known.
    counterexample
        A point of the region at which a refuted condition fails.
    conclusion
        What follows for x*: "globally asymptotically stable" (in all of space, or in a population
        model's orthant), "asymptotically stable", "stable" or "none".
    attracts_region
        Whether every solution that starts in the region is proved to tend to x*.
    region
        Expressions that are positive in the region. Those that vanish at x* may also be 0.
    zero_set
        Lists of expressions. Wherever V̇ = 0, all of those in one of the lists vanish.
    set_aside
        The states that were left out, because the others do not depend on them.
    weights
        For a function that was found as a weighted sum, the weight on each state, and on each
        square under a name such as ``"R^2"`` or ``"(S + I + R)^2"``.
    conserved
        The totals that were held fixed, if the proof is for their invariant plane only.
    semidefinite
        Whether ``positive`` is for V ≥ V(x*) only, and the proof is by LaSalle's principle.
    """

    function: sp.Expr | None
    derivative: sp.Expr | None
    positive: str = "undecided"
    decreasing: str = "undecided"
    strict: bool | None = None
    counterexample: dict[str, float] | None = None
    conclusion: str = "none"
    attracts_region: bool = False
    region: tuple[sp.Expr, ...] = ()
    zero_set: list[list[sp.Expr]] | None = None
    set_aside: tuple[str, ...] = ()
    weights: dict[str, float] = field(default_factory=dict)
    conserved: dict[sp.Expr, float] = field(default_factory=dict)
    working: tuple[str, ...] = ()
    semidefinite: bool = False

    @property
    def verdict(self) -> str:
        """The verdict on both conditions together: "proved", "refuted" or "undecided"."""
        both = {self.positive, self.decreasing}
        return next(word for word in ("refuted", "undecided", "proved") if word in both)

    def _markdown(self) -> str:
        kind = {True: " (strict)", False: " (not strict)", None: ""}[self.strict]
        kind = " (semidefinite, by LaSalle's principle)" if self.semidefinite else kind
        title = f"**Lyapunov function: {self.verdict}{kind if self.verdict == 'proved' else ''}**"
        return "\n\n".join([title, *self.working])


def extended(result: LyapunovResult, *steps: str, **changes: Any) -> LyapunovResult:
    """Return the result with more steps in its working, and with what they establish."""
    return replace(result, working=(*result.working, *steps), **changes)
