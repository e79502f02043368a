"""Check a candidate Lyapunov function."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy as sp

from ...algebra.polynomials import OutOfReach
from ...core.errors import EpicourseError
from ...core.model import Model
from . import working
from .certificates.space import Space
from .conditions import judge
from .lyapunov_result import LyapunovResult, extended
from .semidefinite import semidefinite
from .setting.candidate import read_formula, read_region
from .setting.planes import planes
from .setting.rounding import FLOAT_ERROR, tolerances, unrounded
from .setting.system import make_exact, require_ordinary

CORNERS = (sp.Abs, sp.sign, sp.Heaviside, sp.Min, sp.Max, sp.Piecewise, sp.floor, sp.ceiling)
NOT_REAL = (sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I)


def check_lyapunov(model: Model, V: Any, at: Any, *, region: Any = None) -> LyapunovResult:
    """Decide whether V is a Lyapunov function, and show the proof or a point against it.

    The conditions are V > V(x*) away from the equilibrium x*, and V̇ ≤ 0, for the model's present
    parameter values. "proved" rests on a certificate checked in exact arithmetic, and "refuted"
    on a point. Anything else is "undecided". A V that only has V ≥ V(x*) is proved if LaSalle's
    principle applies on the region or, when none is given, on the model's feasible region.

    Parameters
    ----------
    V
        Text or SymPy in the states and parameters. ``S_star`` is a coordinate of the equilibrium,
        and ``volterra(S)`` is S - S* - S* log(S/S*).
    at
        An equilibrium, or a dictionary. It is replaced by the exact equilibrium beside it.
    region
        Bounds such as ``{"x": (-1, 1)}``, or one or more inequalities such as ``"x^2 + y^2 < 1"``.
        By default all of space, or the positive orthant for a population model. An edge belongs
        to the region only if the equilibrium lies on it.

    Returns
    -------
    LyapunovResult
        With ``.verdict``, ``.function``, ``.derivative``, ``.strict``, ``.counterexample``,
        ``.conclusion`` and ``.attracts_region``.

    Examples
    --------
    >>> spring = ec.Model({"x": "y", "y": "-x - y^3"})
    >>> result = ec.check_lyapunov(spring, "x^2 + y^2", {"x": 0, "y": 0})
    >>> result.verdict, result.strict, result.conclusion
    ('proved', False, 'globally asymptotically stable')
    >>> sp.expand(result.derivative)
    -2*y**4
    """
    require_ordinary(model, "check_lyapunov")
    result = _check(model, V, at, region)
    if "asymptotically" in result.conclusion or not (found := list(planes(model, at))):
        return result
    given, edges = read_formula(model, V, "V"), read_region(model, region)
    for plane in found:
        with suppress(EpicourseError):  # as where V holds a running total
            moved = given.xreplace(plane.rules), plane.at, plane.region(edges)
            inside = _check(plane.model, *moved, plane.walls.values())
            if inside.verdict == "proved":
                return plane.proved(inside)
    return result if result.verdict == "proved" else found[0].not_proved(result)


def _check(
    model: Model, V: Any, at: Any, region: Any, walls: Iterable[sp.Expr] = ()
) -> LyapunovResult:
    given, edges = read_formula(model, V, "V"), read_region(model, region)
    if given.has(*CORNERS):
        raise EpicourseError(
            "V must be differentiable, so it cannot contain `abs`, `max`, a step or the like. "
            "Try a square in place of an absolute value."
        )
    short = sp.count_ops(given) <= 14 and not given.has(sp.log)
    opening = [f"$$V = {working.formula(given, model)}$$"] if short else []
    try:
        system = make_exact(model, at, [given, *edges])
        exact = given.xreplace(system.constants)
        if system.numbers.explicit(exact.xreplace(system.point)).has(*NOT_REAL):
            raise EpicourseError(
                "V is undefined at the equilibrium. For a state that is 0 there, use the state "
                "itself in place of a logarithm or `volterra`."
            )
        space = Space(system, given, edges)
    except OutOfReach as reason:
        rate = sp.Add(*(given.diff(model.symbols[s]) * f for s, f in model.rhs.items()))
        return LyapunovResult(given, rate, working=(*opening, str(reason)))
    result = judge(exact, space, opening)
    if result.positive != "proved":
        kept = [wall for wall in walls if wall.free_symbols <= set(system.f)]
        result = semidefinite(exact, system, edges, opening, kept) or result
    return result if result.verdict == "proved" else _without_rounding(result, V, exact, space)


def _without_rounding(
    result: LyapunovResult, typed: Any, V: sp.Expr, space: Space
) -> LyapunovResult:
    """See whether a function that is not proved would be, but for the decimals that were typed."""
    for tolerance in tolerances(typed):
        try:
            repaired = judge(unrounded(V, space, tolerance), space)
        except OutOfReach:
            continue
        if repaired.verdict != "proved":
            continue
        if tolerance == FLOAT_ERROR:
            note = (
                "The numbers in $V$ carry round-off. The verdict is for the exact function in "
                "`.function`, whose weights and centre agree with them to 12 digits."
            )
            return replace(repaired, working=(note, *repaired.working))
        note = (
            "Rounding is to blame: a function whose weights and centre are within 0.1 % of these "
            "is proved. Write them as formulas, with `S_star` and the like, or use "
            "`ec.find_lyapunov`."
        )
        return extended(result, note)
    return result
