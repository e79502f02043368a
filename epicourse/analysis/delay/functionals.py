"""Lyapunov functionals: a function of the states, plus integrals over the recent past.

References
----------
Hale and Verduyn Lunel (1993), Introduction to Functional Differential Equations, chapter 5.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import erf
from sympy.core.function import AppliedUndef

from ...core import checks
from ...core.checks import Array
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.parser import TIME
from ...core.parts import Parameter
from ...core.report import Report, latex, number
from ...core.runs.solution import Solution
from ...core.symbolic import derivative, evaluate
from ...solvers.delay.method_of_steps import with_past
from ..formulas import factorised
from ..linearisation import equilibrium_near, require_rest
from .notation import named, named_point, read, written_out

SAMPLES = 401


@dataclass(frozen=True, repr=False)
class FunctionalValues(Report):
    """A functional and its derivative at the times ``t`` of one run; ``ec.plot`` draws them.

    ``decreasing`` says that no value exceeds an earlier one by more than the solver's error. That
    is evidence about one solution, and no proof.
    """

    t: Array
    values: Array
    derivative: Array
    decreasing: bool
    model: Model

    def _markdown(self) -> str:
        # What is left of a functional that has fallen to 0 is round-off.
        first, last = (
            x if abs(x) > 1e-9 * np.ptp(self.values) else 0.0 for x in self.values[[0, -1]]
        )
        verdict = "It **does not rise** at any of the sampled times."
        if not self.decreasing:
            when = self.t[np.diff(self.values).argmax()]
            verdict = f"It **rises**, fastest near t = {number(when, 3)}."
        return (
            f"Along this solution the functional goes from {number(first)} at t = "
            f"{number(self.t[0])} to {number(last)} at t = {number(self.t[-1])}. {verdict}"
        )


@dataclass(frozen=True, repr=False)
class LyapunovFunctional(Report):
    """The result of :func:`lyapunov_functional`.

    Attributes
    ----------
    function, integrals
        The part outside the integrals, and the integrand for each length of the past.
    derivative
        Along solutions, with constant definitions and the likes of ``S_star`` kept by name.
    model
        The model, with ``S_star`` and the like as further parameters. Its ``parse`` reads a
        formula to compare with, and writes the names out.
    """

    function: sp.Expr
    integrals: dict[sp.Expr, sp.Expr]
    derivative: sp.Expr
    at: dict[str, sp.Expr] | None
    model: Model

    def along(self, solution: Solution, start: float | None = None) -> FunctionalValues:
        """Evaluate the functional along a run of the model, with that run's parameter values.

        ``start`` is by default 0, or the longest delay outside the integrals: before that time
        the delayed state follows the history and not the equations.
        """
        if not isinstance(solution, Solution) or solution.model.rhs != self.model.rhs:
            raise EpicourseError("`along` needs a run of the same model, from `ec.solve`.")
        values = self.model.values | solution.model.values
        if self.at is not None:
            equilibrium_near(solution.model, self.at)
        first = max([0.0, *_delays(self.model, self.function, values).values()])
        start = first if start is None else checks.finite(start, "`start`")
        if not first <= start < solution.t_end:
            raise EpicourseError(
                f"This functional can be followed from t = {first:g} to the end of the run, "
                f"{solution.t_end:g}, but not from {start:g}. Start later, or solve for longer."
            )
        t = np.linspace(start, solution.t_end, SAMPLES)

        def sample(formula: sp.Expr, times: Array) -> Array:
            formula = self._in_full[formula]
            delays = _delays(self.model, formula, values)
            now, index = with_past(solution, times), self.model.states.index
            then = [with_past(solution, times - d)[index(term.name)] for term, d in delays.items()]
            code = _numeric(formula, (TIME, *self.model.state_symbols, *delays, *values))
            return np.zeros(times.size) + code(times, *now, *then, *values.values())

        with np.errstate(all="ignore"):
            total, slope = sample(self.function, t), sample(self.derivative, t)
            for length, integrand in self.integrals.items():
                width = evaluate(self._in_full[length], values, "The length of an integral")
                total += _windows(lambda s, g=integrand: sample(g, s), solution, t, width)
        if not np.isfinite(total + slope).all():
            bad = t[~np.isfinite(total + slope)]
            raise EpicourseError(
                f"The functional is not finite between t = {bad[0]:.4g} and {bad[-1]:.4g}. Under a "
                "logarithm a state must be positive, in the past too. Pass a later `start`; if a "
                "state has nearly died out, solve with a smaller `atol`."
            )
        error = 100 * solution.stats.get("rtol", 1e-8) * np.abs(total).max()
        rise = (total - np.minimum.accumulate(total)).max()
        return FunctionalValues(t, total, slope, bool(rise <= error), solution.model)

    @cached_property
    def _in_full(self) -> dict[sp.Expr, sp.Expr]:
        formulas = [self.function, self.derivative, *self.integrals, *self.integrals.values()]
        return {formula: written_out(self.model, formula) for formula in formulas}

    def _markdown(self) -> str:
        s = sp.Symbol("u" if "s" in self.model.symbols else "s")
        parts = [latex(self.function, self.model)] if self.function != 0 else []
        for length, integrand in self.integrals.items():
            body = latex(_shifted(self.model, integrand, s), self.model)
            body = rf"\left({body}\right)" if integrand.is_Add else body
            parts.append(rf"\int_{{{latex(TIME - length, self.model)}}}^{{t}} {body}\,d{s}")
        return (
            "**Functional**, and its derivative along solutions"
            f"\n\n$$L = {' + '.join(parts) or 0}$$"
            f"\n\n$$\\dot L = {latex(self.derivative, self.model)}$$"
        )


def lyapunov_functional(
    model: Model, function: Any, integrals: Mapping[Any, Any] | None = None, *, at: Any = None
) -> LyapunovFunctional:
    """Differentiate L = V + Σ ∫ g(x(s)) ds along solutions, each integral from t − τ to t.

    Parameters
    ----------
    function
        V, as text or SymPy. It may hold delayed states.
    integrals
        The integrand g for each length τ of the past, as in ``{"tau": "beta*S*I"}``.
    at
        An equilibrium. Its coordinates may then be written ``S_star``, ``I_star`` and so on.

    Examples
    --------
    >>> model = ec.Model({"x": "-2*x + x(t - tau)"}, {"tau": 3}, {"x": 1})
    >>> L = ec.lyapunov_functional(model, "x^2", {"tau": "x^2"})
    >>> L.derivative
    -3*x**2 + 2*x*x(t - tau) - x(t - tau)**2
    >>> L.along(ec.solve(model, 20)).decreasing
    True
    """
    require_rest(model, "lyapunov_functional")
    point = None
    if at is not None:
        equilibrium_near(model, at)
        point = named_point(model, at)
        stars = {
            f"{state}_star": Parameter(
                written_out(model, x), latex=f"{{{latex(model.symbols[state])}^*}}"
            )
            for state, x in point.items()
        }
        model = model.with_definitions(parameters=stars)
    outside = read(model, function, "the functional")
    inside: dict[sp.Expr, sp.Expr] = {}
    for key, source in checks.mapping(integrals, "`integrals`", '{"tau": "S*I"}').items():
        length = read(model, key, "the length of an integral")
        if evaluate(written_out(model, length), model.values, "The length of an integral") < 0:
            raise EpicourseError(f"An integral over the last `{key}` has a negative length.")
        inside[length] = inside.get(length, 0) + read(model, source, "the integrand")
        if inside[length].atoms(AppliedUndef):
            raise EpicourseError(
                'An integrand is a function of the states at one time. Write "S*I" for S(s) I(s).'
            )

    rhs = {state: named(model, formula) for state, formula in model.equations.items()}
    lagged = {term: sp.Dummy() for term in _delays(model, outside, model.values)}
    rates = {model.symbols[state]: formula for state, formula in rhs.items()} | {TIME: sp.S.One}
    rates |= {x: _shifted(model, rhs[term.name], term.args[0]) for term, x in lagged.items()}
    plain, back = outside.xreplace(lagged), {x: term for term, x in lagged.items()}
    terms = [derivative(plain, x).xreplace(back) * rate for x, rate in rates.items()]
    terms += [g - _shifted(model, g, TIME - length) for length, g in inside.items()]
    return LyapunovFunctional(outside, inside, _shortest(sp.Add(*terms)), point, model)


def _shifted(model: Model, formula: sp.Expr, time: sp.Expr) -> sp.Expr:
    """Return a formula as it stands at another time."""
    states = {x: sp.Function(x.name)(time) for x in model.state_symbols}
    return formula.xreplace(states | {TIME: time})


def _shortest(formula: sp.Expr) -> sp.Expr:
    """Multiply out, so that the delayed terms can cancel, and factor if that is shorter."""
    expanded = sp.expand(formula, power_exp=False, log=False, deep=True)
    return min(expanded, factorised(expanded), formula, key=sp.count_ops)


def _delays(model: Model, formula: sp.Expr, values: dict[sp.Symbol, float]) -> dict[Any, float]:
    """Return the delayed states in a formula, each with the value of its delay."""
    delays = {}
    for term in sorted(formula.atoms(AppliedUndef), key=str):
        delay = written_out(model, sp.expand(TIME - term.args[0]))
        delays[term] = evaluate(delay, values, f"The delay in `{term}`")
        if delays[term] < 0:
            raise EpicourseError(f"`{term}` looks into the future. Use a delay of 0 or more.")
    return delays


@lru_cache(maxsize=64)
def _numeric(formula: sp.Expr, arguments: tuple[sp.Expr, ...]) -> Any:
    plain = {x: sp.Dummy() for x in arguments}
    return sp.lambdify(list(plain.values()), formula.xreplace(plain), [{"erf": erf}, "numpy"])


def _windows(integrand: Any, solution: Solution, t: Array, width: float) -> Array:
    """Integrate from t − width to t, by Gauss's rule on pieces where the solution is smooth."""
    edges = np.unique(
        np.concatenate([t, t - width, solution.dense.knots, np.linspace(-width, 0, 65)])
    )
    nodes, weights = np.polynomial.legendre.leggauss(5)
    half = np.diff(edges)[:, None] / 2
    times = edges[:-1, None] + half * (1 + nodes)
    pieces = (half * integrand(times.ravel()).reshape(times.shape)) @ weights
    # Each window is summed afresh: differences of a running sum would lose the small values.
    spans = zip(np.searchsorted(edges, t - width), np.searchsorted(edges, t), strict=True)
    return np.array([pieces[first:last].sum() for first, last in spans])
