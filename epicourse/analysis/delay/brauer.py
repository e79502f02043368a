"""Brauer's conditions, under which no delay can make p(λ) + q(λ) exp(−λτ) unstable."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...core import checks
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.report import Report, latex, number, table
from ..equilibria.reduction import reduce_at
from ..hurwitz.operands import MAX_DEGREE, VARIABLE, shown
from ..hurwitz.routh_hurwitz import routh_hurwitz
from ..linearisation import active_states, equilibrium_near, require_rest
from .characteristic import characteristic_function
from .notation import written_out

FREQUENCY = sp.Symbol("y")


@dataclass(frozen=True, repr=False)
class AbsoluteStability(Report):
    """The result of :func:`absolute_stability`.

    Attributes
    ----------
    p, q
        The coefficients, highest power first.
    conditions
        Whether each of ``"a"``, ``"b"`` and ``"c"`` holds.
    gap
        |p(iy)|² − |q(iy)|², a polynomial in ``y``. Condition (b) says that it is positive.
    frequencies
        Its zeros y ≥ 0. For any delay, a root on the imaginary axis can lie only at these ±iy.
    """

    p: tuple[float, ...]
    q: tuple[float, ...]
    conditions: dict[str, bool]
    gap: sp.Expr
    frequencies: tuple[float, ...]
    notes: tuple[str, ...] = ()

    @property
    def holds(self) -> bool:
        """Whether all three conditions hold. If not, nothing follows about any one delay."""
        return all(self.conditions.values())

    def _markdown(self) -> str:
        wording = {
            "a": r"$p$ has no zero with $\operatorname{Re}\lambda \ge 0$",
            "b": r"$\lvert q(iy)\rvert < \lvert p(iy)\rvert$ for all $y \ge 0$",
            "c": "$q$ has a lower degree than $p$",
        }
        rows = [
            [f"({key}) {wording[key]}", "holds" if holds else "fails"]
            for key, holds in self.conditions.items()
        ]
        p, q = (latex(shown(_exact(c).as_expr())) for c in (self.p, self.q))
        verdict = "**Stable.**" if self.notes else "**Stable for every delay.**"
        if not self.holds:
            verdict = "**The theorem does not apply.** Stability may depend on the delay."
        if self.frequencies:
            places = ", ".join(f"±{number(y)}i" if y else "0" for y in self.frequencies)
            verdict += f" Roots can meet the imaginary axis only at {places}."
        return "\n\n".join(
            [
                rf"**Brauer's conditions** for $p(\lambda) = {p}$ and $q(\lambda) = {q}$",
                rf"$$\lvert p(iy)\rvert^2 - \lvert q(iy)\rvert^2 = {latex(shown(self.gap))}$$",
                table(["condition", "result"], rows),
                verdict,
                *self.notes,
            ]
        )


def absolute_stability(model: Any, at: Any) -> AbsoluteStability:
    """Test whether all roots of p(λ) + q(λ) exp(−λτ) lie in the left half-plane for every τ ≥ 0.

    The forms are ``absolute_stability(model, at)``, and ``absolute_stability(p, q)`` with lists of
    coefficients, highest power first. The coefficients are rounded to 13 digits. The rest is
    exact: Routh's table for p, and Sturm's theorem for |p(iy)|² − |q(iy)|². A conserved sum of
    states keeps its value.

    References
    ----------
    Brauer (1987), *Absolute stability in delay equations*, J. Differential Equations 69.

    Examples
    --------
    >>> ec.absolute_stability([1, 2], [1]).holds  # x' = -2x - x(t - tau)
    True
    >>> test = ec.absolute_stability(ec.models.hutchinson(), {"x": 1})
    >>> test.holds, test.frequencies
    (False, (1.8,))
    """
    notes: tuple[str, ...] = ()
    if isinstance(model, Model):
        model, at, notes = _from_model(model, at)
    p = _exact(checks.vector(model, "The coefficients of p"))
    q = _exact(checks.vector(at, "The coefficients of q"))
    if not 1 <= p.degree() <= MAX_DEGREE // 2 or q.degree() > MAX_DEGREE // 2:
        raise EpicourseError(
            f"p must have a degree from 1 to {MAX_DEGREE // 2}, and q at most {MAX_DEGREE // 2}. "
            "Give the coefficients highest power first: [1, 2] is λ + 2."
        )
    gap = _modulus_squared(p) - _modulus_squared(q)
    zeros = [] if gap.is_zero else gap.intervals(inf=0)
    conditions = {
        "a": bool(routh_hurwitz(p).stable),
        "b": not zeros and bool(gap.eval(0) > 0),
        "c": bool(q.degree() < p.degree()),
    }
    squares = sorted({float(u) for u in gap.real_roots() if u >= 0}) if zeros else []
    return AbsoluteStability(
        tuple(map(float, p.all_coeffs())),
        tuple(map(float, q.all_coeffs())),
        conditions,
        gap.as_expr(FREQUENCY**2),
        tuple(u**0.5 for u in squares),
        notes,
    )


def _from_model(model: Model, at: Any) -> tuple[list[float], list[float], tuple[str, ...]]:
    require_rest(model, "absolute_stability")
    reduction, point = reduce_at(model, at, "absolute_stability")
    if reduction.eliminated:  # a conserved sum would leave a root at 0
        model, at = reduction.model, point
    function = characteristic_function(model)
    x = equilibrium_near(model, at)[0]
    states = (model.symbols[state] for state in active_states(model))
    values = model.values | dict(zip(states, x.tolist(), strict=True))
    by_delay: dict[float, sp.Poly] = {}
    for delay, term in function.terms.items():
        polynomial = sp.Poly(written_out(model, term).xreplace(values), function.variable)
        key = float(delay.xreplace(values)) if delay != 0 else -1.0
        if not polynomial.is_zero:
            by_delay[key] = polynomial + by_delay.get(key, 0)
    p, *delayed = ([float(c) for c in q.all_coeffs()] for q in by_delay.values())
    if len(delayed) > 1:
        raise EpicourseError(
            "Brauer's conditions need a characteristic function p(λ) + q(λ) exp(−λτ), and this one "
            f"has {len(delayed)} different exponentials. Use `ec.critical_delay`."
        )
    delays = {symbol for lag in model.lags for symbol in lag.delay.free_symbols}
    frozen = any(formula.has(*delays) for formula in model.undelayed().values())
    note = (
        "The equations also use the delay in a coefficient, which is held at its present value "
        "here. So this decides the model's own delay only; test again for another."
    )
    return p, delayed[0] if delayed else [0.0], (note,) if frozen else ()


def _exact(coefficients: Any) -> sp.Poly:
    return sp.Poly([sp.Rational(f"{c:.13g}") for c in coefficients], VARIABLE)


def _modulus_squared(polynomial: sp.Poly) -> sp.Poly:
    """Return |P(iy)|² as a polynomial in u = y². It is P(λ)P(−λ) at λ² = −u."""
    even = polynomial * polynomial.compose(sp.Poly(-VARIABLE, VARIABLE))
    rising = even.all_coeffs()[::-2]
    return sp.Poly([c * (-1) ** k for k, c in enumerate(rising)][::-1], VARIABLE)
