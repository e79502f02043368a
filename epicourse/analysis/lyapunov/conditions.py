"""Decide the two conditions on a candidate: refute each by a point, or prove it, or say neither."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from ...algebra.polynomials import OutOfReach
from ...core.report import latex
from . import working
from .certificates.signs import Signed, signed
from .certificates.space import Space
from .certificates.zeros import is_only_centre, other_point, velocities
from .lasalle import conclude
from .lyapunov_result import LyapunovResult, extended
from .positivity import Positivity, positivity
from .refute import negative_point, value_at

NEITHER = "No certificate was found, and no point against it."


def judge(
    V: sp.Expr, space: Space, opening: Sequence[str] = (), level: float | None = None
) -> LyapunovResult:
    """Return all that can be said of V, a formula in the states and exact numbers."""
    rate = space.system.derivative(V)
    above, first, low = _positive(V, space)
    falling, second, rising = _decreasing(V, rate, space)
    positive, decreasing = (
        "proved" if proof else "undecided" if point is None else "refuted"
        for proof, point in ((above, low), (falling, rising))
    )
    against, counterexample = rising or low, None
    if against is not None:
        counterexample = space.system.state | space.rounded(against)
    result = extended(
        stated(V, rate, space, opening, level),
        f"**$V$ is positive definite: {positive}.**{first}",
        rf"**$\dot V \le 0$: {decreasing}.**{second}",
        positive=positive,
        decreasing=decreasing,
        strict=None if rising is None else False,
        counterexample=counterexample,
    )
    return conclude(result, above, rate, falling, space) if falling else result


def stated(
    V: sp.Expr, rate: sp.Expr, space: Space, opening: Sequence[str], level: float | None = None
) -> LyapunovResult:
    """Return a result that says what the problem is, and has no verdict yet."""
    system, explicit = space.system, space.numbers.explicit
    return LyapunovResult(
        explicit(V),
        explicit(rate),
        region=tuple(map(explicit, space.region())),
        set_aside=tuple(y.name for y in (*system.followers, *system.totals)),
        working=(*opening, working.setting(space, level)),
    )


def decrease(V: sp.Expr, rate: sp.Expr, space: Space) -> Signed | None:
    """Certify that the ``rate`` at which V changes is at most 0."""
    if _is_entire(sp.Tuple(V, *space.system.f.values()), space):
        return signed(space.quotient(sp.expand_mul(-rate)), space)  # a sine may well cancel
    velocities(space)  # so that the equations too are known to be smooth on the region
    return signed(space.quotient(-rate), space)


def _positive(V: sp.Expr, space: Space) -> tuple[Positivity | None, str, list[Any] | None]:
    """Return a proof or a refuting point, with the text between them."""
    height, reason = V - V.xreplace(space.system.point), NEITHER
    point = negative_point(height, space, or_zero=True)
    shifted = value_at(V, space.centre, space) != 0
    if point is None:
        try:
            proof = positivity(V, space)
            if proof is not None and is_only_centre(proof.zeros, space):
                return proof, "\n\n" + working.positive(proof, space, shifted), None
            point = None if proof is None else other_point(proof.zeros, space)
        except OutOfReach as error:
            reason = str(error)
    value = None if point is None else value_at(height, point, space)
    if point is None or value is None or value > 0:
        return None, f" {reason}", None
    return None, _at(point, "V - V(x^*)" if shifted else "V", value, space), point


def _decreasing(
    V: sp.Expr, rate: sp.Expr, space: Space
) -> tuple[Signed | None, str, list[Any] | None]:
    """Return a proof or a refuting point, with the text between them."""
    if (point := negative_point(-rate, space)) is not None:
        text = _at(point, r"\dot V", value_at(rate, point, space), space)
        return None, _written_out(rate, space) + text, point
    reason = NEITHER
    try:
        if (proof := decrease(V, rate, space)) is not None:
            return proof, "\n\n" + working.decreasing(proof, space), None
    except OutOfReach as error:
        reason = str(error)
    return None, f"{_written_out(rate, space)} {reason}", None


def _is_entire(formulas: sp.Tuple, space: Space) -> bool:
    """Whether these hold sines, cosines or exponentials, and nothing that can be undefined."""
    atoms, powers = formulas.atoms(sp.Function), formulas.atoms(sp.Pow)
    smooth = all(isinstance(atom, sp.sin | sp.cos | sp.exp) for atom in atoms)
    whole = all(p.exp.is_Integer and p.exp > 0 for p in powers if p.has(*space.x))
    return bool(atoms) and smooth and whole and not formulas.has(sp.Min, sp.Max)


def _at(point: list[Any], name: str, value: Any, space: Space) -> str:
    where = working.coordinates(point, space, digits=8)
    return f" At ${where}$ we have ${name} = {latex(float(value))}$."


def _written_out(rate: sp.Expr, space: Space) -> str:
    """Show V̇ multiplied out, if that is short."""
    if sp.count_ops(rate) > 150 or space.numbers.minimal is not None:
        return ""
    expanded = sp.expand_mul(rate)
    if len(sp.Add.make_args(expanded)) > 10:
        return ""
    return f"\n\n$$\\dot V = {working.formula(expanded, space.system.model)}$$\n\n"
