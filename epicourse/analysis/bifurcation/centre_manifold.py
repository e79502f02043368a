"""The direction of the bifurcation at a reproduction number of 1.

References
----------
Castillo-Chavez and Song (2004), Dynamical models of tuberculosis and their applications,
Math. Biosci. Eng. 1, 361-404, Theorem 4.1.
"""

from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np
import sympy as sp
from scipy.optimize import brentq
from sympy.polys.matrices import DomainMatrix

from ...core.checks import Array
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.report import Report, latex, number, table
from ...core.symbolic import exact
from ...core.view import require_model
from ..equilibria.reduction import reduce
from ..formulas import factorised
from ..linearisation import Linearisation, active_states, partials
from ..reproduction.next_generation import r0
from .continuation import ordinary_parameter

MAX_SYMBOLIC_STATES, MAX_OPERATIONS = 3, 60  # beyond these a formula is too long to read
VERDICTS = {
    "forward": (
        "**Forward:** $a < 0$. A small stable endemic equilibrium exists for $\\mathcal R_0$ just "
        "above 1."
    ),
    "backward": (
        "**Backward:** $a > 0$. A small unstable endemic equilibrium exists for $\\mathcal R_0$ "
        "just below 1."
    ),
    "degenerate": "**Degenerate:** $a$ or $b$ is 0 to within rounding, so the theorem is silent.",
}


@dataclass(frozen=True, repr=False, eq=False)
class Coefficients(Report):
    """The result of :func:`bifurcation_coefficients`.

    On the centre manifold, x = ``state`` + c ``w`` + … and c′ = (a/2)c² + b(φ − φ*)c + ….

    Attributes
    ----------
    critical
        The value φ* of the parameter at which the reproduction number is 1.
    w, v
        The right and left null vectors. The infected entries of w add up to 1, and v·w = 1.
    direction
        "forward", "backward" or "degenerate".
    formulas
        For a small model, ``"critical"``, ``"a"`` and ``"b"`` in ``model.symbols``; else empty.
    """

    parameter: str
    critical: float
    a: float
    b: float
    direction: str
    state: dict[str, float]
    w: dict[str, float]
    v: dict[str, float]
    formulas: dict[str, sp.Expr]
    model: Model

    def _markdown(self) -> str:
        def equation(left: str, key: str) -> str:
            formula = self.formulas.get(key, sp.S.Zero)
            middle = f" = {latex(formula, self.model)}" if formula.free_symbols else ""
            return f"{left}{middle} = {latex(getattr(self, key))}"

        name = latex(self.model.symbols[self.parameter], self.model)
        rows = [["$w$", *self.w.values()], ["$v$", *self.v.values()]]
        return "\n\n".join(
            [
                f"$\\mathcal R_0 = 1$ at ${equation(name, 'critical')}$. Its null vectors are",
                table(["", *(f"${latex(sp.Symbol(state))}$" for state in self.w)], rows),
                f"$${equation('a', 'a')}$$",
                f"$${equation('b', 'b')}$$",
                VERDICTS[self.direction],
            ]
        )


def bifurcation_coefficients(model: Model, parameter: str) -> Coefficients:
    """Return the Castillo-Chavez–Song coefficients a and b, and the bifurcation's direction.

    The parameter is first moved to the nearest value at which the reproduction number is 1. If
    the disease-free state moves with it, b includes that. The verdict is local: it says nothing
    about equilibria far from the disease-free one.

    Examples
    --------
    >>> rates = {"beta": 3, "gamma": 2}
    >>> sis = ec.Model({"I": "beta*I*(1 - I) - gamma*I"}, rates, infected=["I"],
    ...                new_infections={"I": "beta*I*(1 - I)"})
    >>> result = ec.bifurcation_coefficients(sis, "beta")
    >>> result.direction, round(result.critical, 6), result.formulas["a"]
    ('forward', 2.0, -2*gamma)
    """
    require_model(model, "bifurcation_coefficients")
    name = ordinary_parameter(model, parameter, "bifurcation_coefficients")
    critical = _critical_value(model, name)
    model = model.with_parameters({name: critical})
    small, x, J = _at_rest(model, name)
    states = active_states(small)
    w, v = _null_vectors(J, np.isin(states, model.infected), f"`{name}` = {number(critical)}")

    terms = _second_order(small, dict(zip(states, x, strict=True)), w, v, small.values)
    if not all(term.is_finite for term in terms):
        raise EpicourseError(
            "The theorem needs two derivatives at the disease-free state, and these rates have no "
            "second one. Look for a power of an infected state below 2, and use `ec.continuation`."
        )
    a = float(sum(terms))
    step = 1e-5 * (abs(critical) or 1.0)
    up, down = (
        _at_rest(model.with_parameters({name: critical + s}), name)[2] for s in (step, -step)
    )
    b = float(v @ (up - down) @ w / (2 * step))
    a = a if abs(a) > 1e-9 * float(sum(map(abs, terms))) else 0.0
    b = b if abs(b) * step > 1e-13 * np.abs(v) @ np.abs(J) @ np.abs(w) else 0.0
    direction = "degenerate" if a * b == 0 else "forward" if a < 0 else "backward"
    state, right, left = (dict(zip(states, z.tolist(), strict=True)) for z in (x, w, v))
    formulas = _formulas(model, small, name)
    return Coefficients(name, critical, a, b, direction, state, right, left, formulas, model)


def _critical_value(model: Model, name: str) -> float:
    """Search outwards from the present value, on both sides, for a reproduction number of 1."""

    def excess(value: float) -> float:
        return r0(model.with_parameters({name: value})).value - 1

    now = model.parameters[name]
    here, inner = excess(now), {1: now, -1: now}
    if abs(here) < 1e-14:
        return float(now)
    for doubling in range(1, 41):
        for side in list(inner):
            outer = now * 2.0 ** (side * doubling) if now else side * 2.0 ** (doubling - 20)
            try:
                if excess(outer) * here <= 0:
                    return float(brentq(excess, inner[side], outer, xtol=1e-300, rtol=1e-14))
                inner[side] = outer
            except EpicourseError:  # the model makes no sense that far out
                del inner[side]
    raise EpicourseError(
        f"The reproduction number is {number(here + 1)}, and no value of `{name}` was found that "
        "brings it to 1. Choose another parameter."
    )


def _at_rest(model: Model, name: str) -> tuple[Model, Array, Array]:
    """Return the model without totals and conserved sums, its disease-free state and Jacobian."""
    state = r0(model).state
    small = reduce(model.with_initial(state), "bifurcation_coefficients", [name]).model
    code = Linearisation.of(small)
    x = np.array([state[name] for name in code.states])
    return small, x, code(x, small.parameter_array())[2].present


def _null_vectors(J: Array, infected: np.ndarray, where: str) -> tuple[Array, Array]:
    values = np.linalg.eigvals(J)
    others = np.delete(values, np.abs(values).argmin())
    if (others.real >= -1e-12 * np.abs(values).max()).any():
        raise EpicourseError(
            f"At {where} the theorem needs one zero eigenvalue and all others in the left "
            "half-plane, but another is not there. In a model without births, for instance, the "
            "disease-free states form a continuum. Add births and deaths."
        )
    # J is block triangular: without infection, the infected states stay at 0.
    left, _, right = np.linalg.svd(J[np.ix_(infected, infected)])
    w, v, rest = np.zeros(len(J)), np.zeros(len(J)), ~infected
    w[infected], v[infected] = right[-1] / right[-1].sum(), left[:, -1]
    w[rest] = -np.linalg.solve(J[np.ix_(rest, rest)], J[rest] @ w)
    w, v = (np.where(np.abs(z) > 1e-13 * np.abs(z).max(), z, 0.0) for z in (w, v))
    return w, v / (v @ w) + 0.0


def _second_order(model: Model, x: dict[str, Any], w: Any, v: Any, values: Any) -> list[sp.Expr]:
    """Return the terms v_k w_i w_j ∂²f_k/∂x_i∂x_j of a, with ``values`` put in."""
    point = {model.symbols[state]: value for state, value in x.items()}
    return [
        v[k] * w[order[0]] * w[order[1]] * formula.subs(point)
        for (k, columns), formula in partials(model, 2, values).items()
        if len(columns) == 2 and v[k] != 0
        for order in set(permutations(columns))
    ]


def _formulas(model: Model, small: Model, name: str) -> dict[str, sp.Expr]:
    """Repeat the calculation in symbols, if it is small and rational."""
    states, parameter = active_states(small), model.symbols[name]
    rates = [exact(small.rhs[state]) for state in states]
    plain = all(rate.is_rational_function() for rate in rates) and not reduce(model).eliminated
    if not plain or len(states) > MAX_SYMBOLIC_STATES or len(small.values) > 10:
        return {}
    known = {symbol.name: formula for symbol, formula in r0(model)._free.formulas.items()}
    known |= dict.fromkeys(model.infected, sp.S.Zero)
    if not all(state in known and known[state].is_rational_function() for state in states):
        return {}
    x = {state: exact(known[state]) for state in states}
    symbols = [small.symbols[state] for state in states]
    J = sp.Matrix(rates).jacobian(symbols).xreplace(dict(zip(symbols, x.values(), strict=True)))
    infected = [k for k, state in enumerate(states) if state in model.infected]
    threshold = sp.Poly(sp.numer(sp.cancel(J[infected, infected].det())), parameter)
    if threshold.degree() != 1:
        return {}
    at_critical = {parameter: factorised(-threshold.nth(0) / threshold.nth(1))}
    singular = DomainMatrix.from_Matrix(J.xreplace(at_critical).applyfunc(sp.cancel)).to_field()
    w, v = (m.nullspace().to_Matrix()[0, :].T for m in (singular, singular.transpose()))
    w /= sum(w[k] for k in infected)
    v /= v.dot(w)
    a = exact(sp.Add(*_second_order(small, x, w, v, {})))
    found = {"critical": parameter, "a": a, "b": v.dot(J.diff(parameter) * w)}
    found = {key: _shortest(formula.xreplace(at_critical)) for key, formula in found.items()}
    return found if max(map(sp.count_ops, found.values())) <= MAX_OPERATIONS else {}


def _shortest(formula: sp.Expr) -> sp.Expr:
    by_terms = sp.Add(*map(factorised, sp.Add.make_args(formula)))
    return min(factorised(formula), by_terms, key=sp.count_ops)
