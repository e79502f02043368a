"""Prove a model's threshold theorem for all positive values of its parameters."""

import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, TypeVar

import sympy as sp
from sympy.polys.polyerrors import BasePolynomialError

from ...algebra.deadline import OutOfTime, within
from ...algebra.evident import Formulas
from ...algebra.polynomials import OutOfReach
from ...core import checks
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.view import require_model
from ..lyapunov.setting.candidate import read_formula, read_inequalities
from ..reproduction.next_generation import r0
from . import counterexamples, extinction, feasibility, statements, threshold
from .counterexamples import Witness
from .document import TITLES, Analysis, Claim
from .endemic import existence, stability
from .epidemic import Epidemic

T = TypeVar("T")
MAX_STATES = 20
BACKWARD, UNSTABLE = ("free global", "endemic exists"), ("endemic local", "endemic global")
EXAMPLE = 'Give inequalities between parameters, as in `assume=["p < 1"]`.'


def analyse(model: Model, assume: str | Iterable[str] = (), *, seconds: float = 30) -> Analysis:
    """Write the analysis of an epidemic model, with its parameters as positive symbols.

    A claim is "proved" by identities that are checked exactly and signs that are evident, and
    "refuted" by parameter values and a point. Anything else is "undecided". The present values
    of the parameters play no part. Read a proof before you cite it.

    Parameters
    ----------
    model
        An ordinary model with ``infected`` states, whose rates are quotients of polynomials.
    assume
        Inequalities between parameters, such as ``"p < 1"`` for a proportion.
    seconds
        The limit on processor time. No one step may use more than a third of it.

    Returns
    -------
    Analysis
        With the formulas ``.disease_free``, ``.endemic`` and ``.r0``, and ``.to_latex()``. Its
        claims are ``["positive"]``, ``["bounded"]``, ``["free local"]``, ``["free global"]``,
        ``["endemic exists"]``, ``["endemic local"]`` and ``["endemic global"]``.

    Examples
    --------
    >>> flows = {"-> S": "b", "S -> I": "beta*S*I", "S ->": "mu*S", "I ->": "gamma*I"}
    >>> rates = {"b": 10, "beta": 0.001, "mu": 0.02, "gamma": 0.2}
    >>> result = ec.analyse(ec.Model.from_flows(flows, rates, infected=["I"]))
    >>> result.r0, result.endemic["S"]
    (b*beta/(gamma*mu), gamma/beta)
    >>> result["free global"].verdict, result["endemic global"].verdict
    ('proved', 'proved')
    """
    _require_epidemic(model)
    assumptions = _read_assumptions(model, assume)
    return _Prover(model, assumptions, checks.positive(seconds, "`seconds`")).analysis()


def _require_epidemic(model: Model) -> None:
    require_model(model, "analyse")
    if model.kinds or not model.autonomous:
        what = f"is of the kind `{model.kinds[0]}`" if model.kinds else "has time-varying rates"
        raise EpicourseError(
            f"`analyse` is for ordinary differential equations with constant rates, and this model "
            f"{what}. Analyse the model without that, and state the theorem for it alone."
        )
    if not model.infected:
        raise EpicourseError(
            '`analyse` needs to know which states carry the infection. Add `infected=["E", "I"]`, '
            "or the like, to the model."
        )


def _read_assumptions(model: Model, assume: Any) -> list[sp.Rel]:
    if isinstance(assume, str) or not isinstance(assume, Iterable):
        assume = [] if assume is None else [assume]
    relations = []
    for text in map(str, assume):
        chain = read_inequalities(text, lambda side: read_formula(model, side, "`assume`"))
        if not chain:
            raise EpicourseError(f"`{text}` in `assume` is not an inequality. {EXAMPLE}")
        if any(relation.free_symbols - set(model.values) for relation in chain):
            raise EpicourseError(f"`{text}` in `assume` is about a state. {EXAMPLE}")
        relations += chain
    return relations


class _Prover:
    """Takes the claims in turn. A step that fails leaves its reason with those that need it."""

    def __init__(self, model: Model, assumptions: list[sp.Rel], seconds: float) -> None:
        self.model, self.assumptions, self.seconds = model, assumptions, seconds
        self.end = time.process_time() + seconds
        self.proofs: dict[str, list[str]] = {}
        self.witnesses: dict[str, Witness] = {}
        self.reasons: dict[str, list[str]] = {name: [] for name in TITLES}
        self.uniform = self.at_one = False
        self.endemic: Formulas | None = None

    def attempt(self, names: Iterable[str], work: Callable[[], T]) -> T | None:
        """Return what the work gives, or note why it gives nothing."""
        try:
            return within(min(self.seconds / 3, self.end - time.process_time()), work)
        except (OutOfReach, EpicourseError) as error:
            reason = str(error)
        except (NotImplementedError, ZeroDivisionError, BasePolynomialError):
            reason = "SymPy could not do the algebra of this step."
        except OutOfTime:
            reason = f"A step was stopped by the time limit, `seconds={self.seconds:g}`."
        for name in names:
            self.reasons[name].append(reason)
        return None

    def prove(self, name: str, work: Callable[[], list[str]], *needs: str) -> None:
        """Try a proof that rests on some earlier claims."""
        if name in self.proofs or name in self.witnesses:
            return
        if missing := [need for need in needs if need not in self.proofs]:
            self.reasons[name].append(f"The proof needs the claim `{missing[0]}`.")
        elif proof := self.attempt([name], work):
            self.proofs[name] = proof

    def refute(self, names: Iterable[str], witness: Witness | None) -> None:
        """Note a counterexample to some claims, if there is one."""
        if witness is not None:
            self.witnesses |= dict.fromkeys(names, witness)

    def analysis(self) -> Analysis:
        """Try every claim, and write the result."""
        e, t = self.attempt(TITLES, self._epidemic), None
        if e is not None:
            if not counterexamples.allowed(e):
                raise EpicourseError(
                    "No positive values were found that meet all of `assume`. Look for two "
                    "inequalities that contradict each other."
                )
            t = self._claims(e)
        wording = statements.claims(self.model, e, t, at_one=self.at_one)
        claims = {name: self._claim(name, wording[name], e) for name in TITLES}
        setting = statements.setting(e, t, checked="free local" in self.proofs) if e else []
        if e is None or t is None:
            formula = self.attempt([], self._closed_r0) if "bounded" in self.proofs else None
            return Analysis(self.model.name, tuple(setting), claims, r0=formula)
        free, found = (
            state and {x.name: e.public(v) for x, v in state.items() if x not in e.hidden}
            for state in (t.state, self.endemic)
        )
        formula = None if t.r0 is None else e.public(t.r0)
        return Analysis(self.model.name, tuple(setting), claims, free, found, formula)

    def _closed_r0(self) -> sp.Expr | None:
        """Without births, take the number as :func:`r0` does, with everyone susceptible."""
        formula = r0(self.model).expression
        return None if formula.has(*self.model.state_symbols) else formula

    def _epidemic(self) -> Epidemic:
        if len(self.model.states) > MAX_STATES:
            raise OutOfReach(f"The model has more than {MAX_STATES} states, which is the limit.")
        # A difference such as N - I is a class of its own only if that helps to prove positivity.
        for searched in (self.model.infected, (), self.model.states):
            with suppress(OutOfReach):
                feasibility.positive(e := Epidemic(self.model, self.assumptions, searched))
                return e
        return Epidemic(self.model, self.assumptions, self.model.infected)

    def _claims(self, e: Epidemic) -> threshold.Threshold | None:
        def bounded() -> list[str]:
            proof, self.uniform = feasibility.bounded(e)
            return proof

        if self.attempt(TITLES, lambda: feasibility.denominators(e)) is None:
            return None
        self.prove("positive", lambda: feasibility.positive(e))
        if "positive" not in self.proofs:
            self.refute(["positive"], self.attempt([], lambda: counterexamples.negative_rate(e)))
        self.prove("bounded", bounded, "positive")
        later = list(TITLES)[2:]
        if (t := self.attempt(later, lambda: threshold.threshold(e))) is None:
            return None
        self.prove("free local", lambda: threshold.free_local(e, t))
        self._about_infection(e, t)
        return t

    def _about_infection(self, e: Epidemic, t: threshold.Threshold) -> None:
        def require_uniform() -> None:
            if not self.uniform:
                raise OutOfReach("No compact region was found that attracts every solution.")

        def free_global() -> list[str]:
            require_uniform()
            proof, self.at_one = extinction.free_global(e, t)
            return proof

        def none_below() -> list[str]:
            return [statements.NONE_BELOW] if self.at_one else existence.none_below(e, t)

        def by_solving() -> list[str]:
            proof, self.endemic = existence.one_above(e, t)
            return proof + none_below()

        def by_lyapunov() -> list[str]:
            require_uniform()
            return stability.by_lyapunov(e, t)

        self.prove("free global", free_global, "bounded", "free local")
        self.prove("endemic exists", by_solving, "free local")
        searched = not {"free global", "endemic exists"} <= set(self.proofs) and self._search(e, t)
        if "endemic exists" not in self.witnesses:
            self.prove("endemic global", by_lyapunov, "bounded", "free local")
        if "endemic global" in self.proofs:  # so far, for any positive equilibrium there may be
            self.prove("endemic exists", lambda: [statements.PERSISTENCE, *none_below()])
        elif not searched:
            searched = self._search(e, t)
        if "endemic exists" not in self.proofs:
            self.proofs.pop("endemic global", None)
            self.prove("endemic global", list, "endemic exists")
        elif "endemic global" in self.proofs:
            self.proofs["endemic local"] = [statements.PART_OF_GLOBAL]
        self.prove("endemic local", lambda: stability.by_hurwitz(e), "endemic exists")
        if searched:
            for name in (*BACKWARD, *UNSTABLE):
                self.reasons[name].append(statements.NO_COUNTEREXAMPLE)

    def _search(self, e: Epidemic, t: threshold.Threshold) -> bool:
        """Look for counterexamples, and return whether the search could be made."""
        if "free local" not in self.proofs:
            return False
        found = self.attempt([], lambda: counterexamples.odd_equilibria(e, t))
        for names, witness in zip((BACKWARD, UNSTABLE), found or (), strict=False):
            self.refute(names, witness)
        return found is not None

    def _claim(self, name: str, statement: str, e: Epidemic | None) -> Claim:
        if e is not None and name in self.witnesses:
            witness = self.witnesses[name]
            values, point = ({s.name: float(v) for s, v in part.items()} for part in witness[:2])
            working = (statements.counterexample(e, witness), *statements.advice(e, name))
            return Claim(name, "refuted", statement, working, values, point)
        if name in self.proofs:
            return Claim(name, "proved", statement, tuple(self.proofs[name]))
        reasons = dict.fromkeys(self.reasons[name])
        advice = statements.advice(e, name) if e else []
        return Claim(name, "undecided", statement, (" ".join(reasons), *advice))
