"""The basic reproduction number, by the next-generation matrix."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from ...core.checks import Array
from ...core.errors import EpicourseError, EpicourseWarning
from ...core.model import Model
from ...core.report import Report, latex, number
from ...core.view import require_model
from .disease_free import DiseaseFree, disease_free, given_state
from .spectral_radius import next_generation, spectral_radius, tidy
from .splitting import FAILS, STATE_THEM, Splitting, split
from .uninfected import uninfected

UNSTABLE = (
    "With its delay, the disease-free state is unstable even without infection, so the population "
    "does not stay there. This number is therefore no threshold: the infection may invade below 1, "
    "or fail above it. Run the model with `ec.solve`, and see `ec.characteristic_roots`."
)
UNCHECKED = (
    "The disease-free state could not be shown to be stable with its delay, so this number may be "
    "no threshold."
)
MEANING = {
    "delay": (
        "The delays are kept in factors such as survival probabilities and dropped from the "
        "arguments. The threshold at 1 still holds: near the disease-free state the infected "
        "equations are cooperative, with no negative delayed term, and such a linear system is "
        "stable exactly when it is without its delays (Smith, Monotone Dynamical Systems, 1995, "
        "chapter 5)."
    ),
    "fractional": (
        "The number does not depend on the order. Its threshold does not either: the rightmost "
        "eigenvalue of F - V is real, so it lies in the unstable sector exactly when it is "
        "positive."
    ),
    "noise": (
        "This is the number of the model without its noise. Noise can move the threshold, so its "
        "side of 1 does not decide whether the infection dies out."
    ),
}


@dataclass(frozen=True, repr=False, eq=False)
class ReproductionNumber(Report):
    """The result of :func:`r0`. Formulas are worked out when they are first asked for.

    Attributes
    ----------
    value
        The spectral radius of F V⁻¹.
    state
        The disease-free state at which it is taken.
    infected
        The states that the rows and columns of the matrices stand for.
    """

    value: float
    state: dict[str, float]
    infected: tuple[str, ...]
    model: Model
    _free: DiseaseFree
    _notes: tuple[str, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        """The choices that were made, and what the number means for this kind of model."""
        if len(self._free.formulas) == len(self.state):
            return self._notes
        numerical = "The disease-free state was found numerically, so a state in the formula means"
        return (*self._notes, f"{numerical} its value there, which moves with the parameters.")

    def _for(self, model: Model) -> "ReproductionNumber":
        """Return the same number for other values, with the disease-free state followed there."""
        return self if model is self.model else _number(model, self._free)

    @cached_property
    def _symbolic(self) -> tuple[Any, ...]:
        def build() -> tuple[Any, ...]:
            splitting = split(self.model)
            F, V = (M.xreplace(self._free.formulas) for M in (splitting.F, splitting.V))
            F = F.applyfunc(tidy)  # off its diagonal, V holds rates with a minus sign
            V = type(V)(*V.shape, lambda i, j: tidy(V[i, j]) if i == j else -tidy(-V[i, j]))
            K = next_generation(F, V)
            return F, V, K, None if K is None else spectral_radius(K)

        key = ("r0", split(self.model).key, frozenset(self._free.formulas.items()))
        return self.model.cached(key, build)

    @property
    def F(self) -> sp.ImmutableMatrix:
        """Entry (i, j) is the rate at which one individual in j causes new infections in i."""
        return self._symbolic[0]

    @property
    def V(self) -> sp.ImmutableMatrix:
        """The transitions: near the disease-free state, x' = (F - V) x."""
        return self._symbolic[1]

    @property
    def K(self) -> sp.ImmutableMatrix:
        """The next-generation matrix F V⁻¹."""
        return self._short(self._symbolic[2])

    @property
    def expression(self) -> sp.Expr:
        """The formula, in ``model.symbols``. It holds as the parameters change."""
        return self._short(self._symbolic[3])

    def _short(self, formula: Any) -> Any:
        if formula is None:
            raise EpicourseError(
                "The reproduction number of this model has no short formula: too many classes "
                "infect or feed one another. Use `.value`, or work with `.F` and `.V`."
            )
        return formula

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else repr(self)

    def _markdown(self) -> str:
        model, (F, V, _, formula) = self.model, self._symbolic

        def tex(value: Any) -> str:
            return latex(value, model)

        def coordinate(state: str) -> str:
            symbol, value = model.symbols[state], tex(self.state[state])
            known = self._free.formulas.get(symbol, symbol)
            named = known.free_symbols and known != symbol
            return f"${tex(symbol)} = {tex(known) + ' = ' if named else ''}{value}$"

        occupied = [coordinate(state) for state, value in self.state.items() if value]
        new = [
            f"${tex(term)}$ in ${tex(model.symbols[state])}$"
            for state, term in split(model).new.items()
            if term != 0
        ]
        order = ", ".join(tex(model.symbols[state]) for state in self.infected)
        shown = "" if formula is None else f" = {tex(formula)}"
        matrices = f"$$F = {tex(F)}$$\n\n$$V = {tex(V)}$$"
        return "\n\n".join(
            [
                f"**Basic reproduction number: {number(self.value)}**",
                f"Disease-free state: {', '.join([*occupied, 'every other state 0'])}."
                if occupied
                else "At the disease-free state, every state is 0.",
                f"New infections: {'; '.join(new)}. In the order $({order})$,",
                matrices if F.rows <= 8 else "the matrices are in `.F` and `.V`, and",
                rf"$$\mathcal R_0 = \rho(FV^{{-1}}){shown} = {tex(self.value)}$$",
                *self.notes,
            ]
        )


def r0(model: Model, at: Any = None) -> ReproductionNumber:
    """Return the basic reproduction number, the spectral radius of the matrix F V⁻¹.

    New infections are the model's ``new_infections`` or, failing those, the flows that enter an
    infected state from outside the infected states. The method's assumptions are checked, and
    the error says which one fails.

    Parameters
    ----------
    model
        A model with ``infected`` states.
    at
        The disease-free state, with numbers or text; states that are left out are 0. By default
        it is the one at which the model settles without infection, and in a closed population
        the one in which everyone is susceptible. In the formula, an equilibrium that is given by
        numbers moves with the parameters; any other state stays as it is given.

    Returns
    -------
    ReproductionNumber
        With ``.value``, ``.expression``, ``.F``, ``.V``, ``.K``, ``.state`` and ``.notes``.

    References
    ----------
    van den Driessche and Watmough (2002), Reproduction numbers and sub-threshold endemic
    equilibria for compartmental models of disease transmission, Math. Biosci. 180, 29-48.

    Examples
    --------
    >>> flows = {"-> S": "b", "S -> I": "beta*S*I", "S ->": "mu*S", "I ->": "gamma*I"}
    >>> rates = {"b": 10, "beta": 0.001, "mu": 0.02, "gamma": 0.2}
    >>> result = ec.r0(ec.Model.from_flows(flows, rates, infected=["I"]))
    >>> result.expression, round(result.value, 6)
    (b*beta/(gamma*mu), 2.5)
    """
    require_model(model, "r0")
    _require_supported(model)
    result = _number(model, at)
    if UNSTABLE in result._notes:
        warnings.warn(UNSTABLE, EpicourseWarning, stacklevel=2)
    return result


def _number(model: Model, at: Any) -> ReproductionNumber:
    splitting = split(model)
    _require_closed(model, splitting)
    if isinstance(at, DiseaseFree):
        free = at.followed(model)
    else:
        free = disease_free(model) if at is None else given_state(model, at)
    p, n = model.parameter_array(), len(splitting.infected)
    F, V = splitting.matrices(free.state, p).reshape(2, n, n)
    _require_signs(splitting.infected, F, V)
    if (splitting.delayed(free.state, p) < 0).any():
        raise EpicourseError(
            f"{FAILS} a delayed infected state enters with a negative sign, so the delay itself "
            "can change stability. Use `ec.characteristic_roots` at the disease-free state."
        )
    value = float(np.abs(np.linalg.eigvals(np.linalg.solve(V.T, F.T))).max())
    meanings = {kind: MEANING[kind] for kind in model.kinds}
    if not uninfected(model).at_rest(free.state, p):  # then there is no threshold to speak of
        meanings = {kind: text for kind, text in meanings.items() if kind == "noise"}
    elif model.lags and not (growth := uninfected(model).growth(model, free.state)) <= 0:
        meanings["delay"] = UNSTABLE if growth > 0 else UNCHECKED
    notes = (*splitting.notes, *free.notes, *meanings.values())
    state = dict(zip(model.states, map(float, free.state), strict=True))
    return ReproductionNumber(value, state, splitting.infected, model, free, notes)


def _require_supported(model: Model) -> None:
    if "impulses" in model.kinds:
        raise EpicourseError(
            "`r0` does not support impulses: the disease-free state is then a periodic orbit. Use "
            "`ec.floquet` for its stability, or remove them with `model.with_impulses(None)`."
        )
    if not model.autonomous:
        raise EpicourseError(
            "`r0` does not support time-varying rates, as the next-generation matrix needs "
            "constant ones. Give each a number with `model.with_parameters(...)`."
        )
    if not model.infected:
        raise EpicourseError(
            '`r0` needs to know which states carry the infection. Add `infected=["E", "I"]`, or '
            "the like, to the model."
        )


def _require_closed(model: Model, splitting: Splitting) -> None:
    """Refuse a model in which infection can appear from nothing."""
    for state, leak in splitting.leaks.items():
        if leak.xreplace({s: sp.S.Zero for s, value in model.values.items() if value == 0}) == 0:
            continue
        if leak.has(sp.nan, sp.zoo):
            raise EpicourseError(
                f"{FAILS} the equation of `{state}` divides by 0 when nobody is infected. Check "
                "its denominators."
            )
        sources = [s.name for s in model.state_symbols if leak.has(s)]
        remedy = "With imported cases there is no disease-free state; set their rate to 0."
        if leak.could_extract_minus_sign():
            remedy = "A loss must fade with the infection: write `min(k*I, r)` for `r*step(I)`."
        elif sources:
            remedy = (
                f"If `{sources[0]}` carries the infection, as with relapse, add it to `infected`."
            )
        raise EpicourseError(
            f"{FAILS} a population without infection must stay so, but `{state}` then changes at "
            f"the rate {leak}. {remedy}"
        )


def _require_signs(infected: tuple[str, ...], F: Array, V: Array) -> None:
    if not (np.isfinite(F).all() and np.isfinite(V).all()):
        raise EpicourseError(
            f"{FAILS} the rates must be differentiable at the disease-free state, and these are "
            "not. Look for a root of an infected state, or a population of 0 in a denominator."
        )
    noise = 1e-13 * max(np.abs(F).max(), np.abs(V).max())
    for i, j in np.argwhere(F + noise < 0):
        raise EpicourseError(
            f"{FAILS} new infections cannot be negative, but those that `{infected[j]}` causes "
            f"in `{infected[i]}` are. Check the signs of the terms and of the parameters."
        )
    for i, j in np.argwhere(V - np.diag(np.diag(V)) > noise):
        raise EpicourseError(
            f"{FAILS} nobody can leave an empty compartment, but apart from new infections "
            f"`{infected[i]}` loses in proportion to `{infected[j]}`. Check that term, and which "
            f"terms are new infections. {STATE_THEM}"
        )
    rates, modes = np.linalg.eig(V)
    slowest = int(rates.real.argmin())
    if rates[slowest].real <= 1e-14 * np.abs(V).max():
        raise EpicourseError(
            f"{FAILS} without new infections the infected must die out, but "
            f"`{infected[int(np.abs(modes[:, slowest]).argmax())]}` does not, so the number would "
            "be infinite. Give it a way out, such as recovery or death, or check that every new "
            "infection is counted as one."
        )
