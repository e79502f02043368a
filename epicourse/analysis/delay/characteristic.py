"""The characteristic function of a delay equation, and its roots.

References
----------
Hale and Verduyn Lunel (1993), Introduction to Functional Differential Equations.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from ...core import checks
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.report import Report, escape, latex
from ..formulas import factorised
from ..linearisation import ON_AXIS, active_states, delay_jacobians, equilibrium_near, require_rest
from .notation import named, named_point, written_out
from .spectrum import rightmost

MAX_ROOTS = 500
MAX_SYMBOLIC_STATES = 6


@dataclass(frozen=True, repr=False)
class CharacteristicFunction(Report):
    """The result of :func:`characteristic_function`. Call it at λ; ``ec.plot`` draws its roots.

    Attributes
    ----------
    variable
        The symbol λ.
    terms
        For each delay, the polynomial that multiplies exp(−λ · delay), with constant definitions
        kept by name. The delay 0 comes first.
    at
        The point, in the model's parameters.
    """

    variable: sp.Symbol
    terms: dict[sp.Expr, sp.Expr]
    at: dict[str, sp.Expr]
    model: Model

    @property
    def expression(self) -> sp.Expr:
        """The function, in :attr:`variable` and ``model.symbols``."""
        products = (p * sp.exp(-self.variable * delay) for delay, p in self.terms.items())
        return written_out(self.model, sp.Add(*products))

    def __call__(self, value: Any) -> Any:
        self._require_point()
        numeric = self.expression.xreplace(self.model.values)
        return sp.lambdify(self.variable, numeric, "numpy", dummify=True)(np.asarray(value))

    def roots(self, count: int = 10) -> np.ndarray:
        """Return the rightmost roots, as :func:`characteristic_roots` does."""
        self._require_point()
        return characteristic_roots(self.model, self.at, count=count)

    def _require_point(self) -> None:
        if any(x.has(*self.model.state_symbols) for x in self.at.values()):
            raise EpicourseError(
                "This characteristic function still has states in it. Give an equilibrium, as in "
                "`ec.characteristic_function(model, at)`."
            )

    def _markdown(self) -> str:
        name = latex(self.variable)
        parts = []
        for delay, polynomial in self.terms.items():
            sign = "-" if delay != 0 and polynomial.could_extract_minus_sign() else "+"
            body = -polynomial if sign == "-" else polynomial
            text = _falling(body, self.variable, self.model)
            if delay != 0:
                text = rf"\left({text}\right)" if body.is_Add else "" if body == 1 else text
                text += rf"\, e^{{-{latex(self.variable * delay, self.model)}}}"
            parts.append(f"{sign} {text}")
        text = f"**Characteristic function**\n\n$$\\Delta({name}) = {' '.join(parts)[2:]}$$"
        if self.model.totals:
            text += f"\n\nRunning totals are set aside: {escape(', '.join(self.model.totals))}."
        return text


def characteristic_function(model: Model, at: Any = None) -> CharacteristicFunction:
    """Return Δ(λ) = det(λI − A − Σ Bₖ exp(−λτₖ)) for the linearisation at an equilibrium.

    Parameters
    ----------
    at
        An equilibrium, or a dictionary of numbers or of text in the parameters. If it is left
        out, the states stay as symbols.

    Examples
    --------
    >>> ec.characteristic_function(ec.models.hutchinson(), {"x": 1}).expression
    lambda + r*exp(-lambda*tau)
    """
    require_rest(model, "characteristic_function")
    states = active_states(model)
    if len(states) > MAX_SYMBOLIC_STATES:
        raise EpicourseError(
            f"A determinant in symbols is limited to {MAX_SYMBOLIC_STATES} states, and this model "
            f"has {len(states)}. `ec.characteristic_roots` works with numbers."
        )
    point = {state: model.symbols[state] for state in states}
    if at is not None:
        equilibrium_near(model, at)
        point = {state: x for state, x in named_point(model, at).items() if state in states}
    rules = {model.symbols[state]: x for state, x in point.items()}
    jacobians = delay_jacobians(model, [named(model, model.equations[state]) for state in states])
    variable = sp.Dummy("z") if "lambda" in model.symbols else sp.Symbol("lambda")
    factors = {delay: sp.Dummy() for delay in jacobians} | {sp.S.Zero: sp.S.One}
    matrix = variable * sp.eye(len(states))
    for delay, slopes in jacobians.items():
        matrix -= factors[delay] * slopes.xreplace(rules)
    terms = _by_delay(matrix, variable, factors)
    return CharacteristicFunction(
        variable, terms, {state: written_out(model, x) for state, x in point.items()}, model
    )


def characteristic_roots(model: Model, at: Any, count: int = 10) -> np.ndarray:
    """Return the ``count`` rightmost roots of the characteristic function, rightmost first.

    Roots are repeated by multiplicity, and of a conjugate pair the upper one comes first. There
    are fewer if the delay drops out of the function. Running totals are set aside, and a real part
    that is only round-off is returned as 0. The method is Chebyshev collocation (Breda, Maset and
    Vermiglio, 2005), then Newton's method.

    Parameters
    ----------
    at
        An equilibrium, or a dictionary of numbers or of text in the parameters.

    Examples
    --------
    >>> ec.characteristic_roots(ec.models.hutchinson(), {"x": 1}, count=2).round(4)
    array([0.0972+1.6304j, 0.0972-1.6304j])
    """
    require_rest(model, "characteristic_roots")
    if checks.whole(count, "`count`") > MAX_ROOTS:
        raise EpicourseError(f"`count` is {count}, and the limit is {MAX_ROOTS}. Ask for fewer.")
    system = equilibrium_near(model, at)[1]
    roots = rightmost(system, int(count))
    roots.real[np.abs(roots.real) <= ON_AXIS * system.rate()] = 0.0
    return roots


def _by_delay(
    matrix: sp.Matrix, variable: sp.Symbol, factors: dict[sp.Expr, sp.Expr]
) -> dict[sp.Expr, sp.Expr]:
    """Expand a determinant into polynomials in ``variable``, one for each sum of delays."""
    unknowns = [variable, *list(factors.values())[1:]]
    # Each coefficient goes in as one symbol, which keeps the expansion short.
    hidden: dict[sp.Expr, sp.Expr] = {}

    def hide(entry: sp.Expr) -> sp.Expr:
        parts = [(entry.diff(z), z) for z in unknowns]
        parts.append((entry.xreplace(dict.fromkeys(unknowns, sp.S.Zero)), sp.S.One))
        return sum((c if c.is_Number else hidden.setdefault(c, sp.Dummy())) * z for c, z in parts)

    determinant = sp.Poly(matrix.applyfunc(hide).det(method="laplace"), *unknowns)
    shown = {dummy: coefficient for coefficient, dummy in hidden.items()}
    terms: dict[sp.Expr, sp.Expr] = {sp.S.Zero: sp.S.Zero}
    for (power, *times), coefficient in sorted(determinant.terms(), key=lambda term: term[0][1:]):
        delay = sp.Add(*(k * tau for k, tau in zip(times, list(factors)[1:], strict=True)))
        terms[delay] = terms.get(delay, 0) + coefficient.xreplace(shown) * variable**power
    tidied = {delay: _tidy(polynomial, variable) for delay, polynomial in terms.items()}
    return {delay: polynomial for delay, polynomial in tidied.items() if polynomial != 0}


def _tidy(polynomial: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """Factor a polynomial where it has factors, and otherwise collect the powers."""
    factored = factorised(polynomial)
    if all(sp.degree(f, variable) == 1 for f in _factors(factored, variable)[1]):
        return factored
    powers = sp.collect(polynomial, variable, evaluate=False)
    return sp.Add(*(factorised(c) * power for power, c in powers.items()))


def _factors(polynomial: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, dict[sp.Expr, sp.Expr]]:
    """Split a product into its constant and its factors, with their powers."""
    constant, rest = polynomial.as_independent(variable, as_Add=False)
    return constant, {} if rest == 1 else rest.as_powers_dict()


def _falling(polynomial: sp.Expr, variable: sp.Symbol, model: Model) -> str:
    """Typeset a product of polynomials, each with its highest power first."""

    def height(term: sp.Expr) -> tuple[int, str]:
        return -sp.degree(term.as_independent(variable)[1], variable), str(term)

    if polynomial.is_Add:
        terms = (_falling(term, variable, model) for term in sorted(polynomial.args, key=height))
        return " + ".join(terms).replace("+ -", "- ")
    constant, factors = _factors(polynomial, variable)
    if not factors:
        return latex(constant, model)
    parts = [{1: "", -1: "-"}.get(constant, latex(constant, model))]
    if constant.is_Add:
        parts = [rf"\left({parts[0]}\right)"]
    for factor, power in sorted(factors.items(), key=lambda item: (len(str(item)), str(item))):
        text = _falling(factor, variable, model) if factor.is_Add else latex(factor)
        text = rf"\left({text}\right)" if factor.is_Add else text
        parts.append(text if power == 1 else f"{text}^{{{power}}}")
    return " ".join(parts).strip()
