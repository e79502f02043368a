"""Split the infected equations into new infections and everything else."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.symbolic import jacobian
from ..batches import SWITCHES, Batch, batched
from ..formulas import terms
from .infections import is_gain, recognised, undelayed

FAILS = "An assumption of the next-generation method fails:"
STATE_THEM = 'State them, as in `new_infections={"I": "beta*S*I"}`.'


@dataclass(frozen=True)
class Splitting:
    """The infected equations as x' = new - rest, differentiated where nobody is infected.

    ``F`` and ``V`` still hold the uninfected states. ``leaks`` are the right-hand sides that do
    not vanish there. ``delayed`` holds the derivatives with respect to delayed infected states.
    Models with the same equations and the same ``key`` have the same splitting.
    """

    key: Hashable
    infected: tuple[str, ...]
    new: dict[str, sp.Expr]
    F: sp.ImmutableMatrix
    V: sp.ImmutableMatrix
    leaks: dict[str, sp.Expr]
    matrices: Batch
    delayed: Batch
    notes: tuple[str, ...]


def split(model: Model) -> Splitting:
    """Return the splitting, which is worked out once for all values of the parameters."""
    inside = model.cached("in corners", lambda: _corners(sp.Tuple(*model.rhs.values())))
    signs = tuple(np.sign(x) for s, x in model.values.items() if s in inside.free_symbols)
    key = ("splitting", model.infected, signs)
    return model.cached(key, lambda: _split(model, key))


def healthy(model: Model, expression: Any) -> Any:
    """Let the infected states fall to 0 from above.

    What min(I, I₀) or Iᵖ then becomes depends on the signs of the parameters in it.
    """
    gone = {model.symbols[state]: sp.S.Zero for state in model.infected}
    signed = {x: sp.Dummy(positive=True) for x in model.state_symbols}
    for symbol, x in model.values.items():
        signed[symbol] = sp.Dummy(positive=x > 0, negative=x < 0, real=True) if x else sp.S.Zero
    back = {dummy: gone.get(symbol, symbol) for symbol, dummy in signed.items() if dummy != 0}
    limit = {signed[symbol]: zero for symbol, zero in gone.items()}
    settled = {
        corner: corner.xreplace(signed).xreplace(limit).xreplace(back)
        for corner in _corners(expression)
        if corner.has(*gone)
    }
    return expression.xreplace(settled | gone)


def _corners(expression: Any) -> sp.Tuple:
    powers = (power for power in expression.atoms(sp.Pow) if not power.exp.is_Number)
    return sp.Tuple(*expression.atoms(*SWITCHES), *powers)


def _split(model: Model, key: Hashable) -> Splitting:
    rhs, notes, idle = model.undelayed(), [], _idle(model)
    infected = tuple(state for state in model.infected if state not in idle)
    if idle:
        names = ", ".join(f"`{state}`" for state in idle)
        notes.append(f"No infection comes from {names}, which is left out of F and V.")
    new = _new_infections(model, infected, notes)
    x = [model.symbols[state] for state in infected]
    gains = [undelayed(model, new[state]) for state in infected]
    losses = [gain - rhs[state] for gain, state in zip(gains, infected, strict=True)]
    F, V = (healthy(model, jacobian(part, x)) for part in (gains, losses))
    leaks = {state: healthy(model, rhs[state]) for state in infected}
    leaks = {state: leak for state, leak in leaks.items() if sp.expand(leak) != 0}

    past = {lag.term: sp.Dummy() for lag in model.lags if lag.state in infected}
    back = {past.get(lag.term, lag.term): model.symbols[lag.state] for lag in model.lags}
    rates = [model.rhs[state].xreplace(past) for state in infected] if past else []
    slopes = jacobian(rates, [*x, *past.values()])
    couplings = sp.Tuple(*(slopes[i, j] for i, j in np.ndindex(*slopes.shape) if i != j))
    delayed = batched(model, healthy(model, couplings.xreplace(back)))
    matrices = batched(model, [*F, *V])
    return Splitting(key, infected, new, F, V, leaks, matrices, delayed, tuple(notes))


def _idle(model: Model) -> list[str]:
    """With a delay for the latent period, the exposed class is only book-keeping."""
    if not model.lags:
        return []
    rhs, x = model.undelayed(), [model.symbols[state] for state in model.infected]
    J = healthy(model, jacobian([rhs[state] for state in model.infected], x))
    lagged, idle = [lag.term for lag in model.lags], []
    for k, state in enumerate(model.infected):
        infects = any(J[:k, k]) or any(J[k + 1 :, k]) or any(map(is_gain, terms(J[k, k])))
        unused = not any(rhs[other].has(x[k]) for other in rhs if other != state)
        emptied = any(t.has(*lagged) and not is_gain(t) for t in terms(model.rhs[state]))
        if not infects and (unused or emptied) and state not in model.new_infections:
            idle.append(state)
    return idle if len(idle) < len(x) else []


def _new_infections(
    model: Model, infected: tuple[str, ...], notes: list[str]
) -> dict[str, sp.Expr]:
    new: dict[str, sp.Expr] = dict.fromkeys(infected, sp.S.Zero)
    if model.new_infections:
        for state in model.new_infections.keys() - set(infected):
            raise EpicourseError(
                f"`new_infections` has terms for `{state}`, which is not in `infected`. Add it "
                "there, or remove the terms."
            )
        return new | dict(model.new_infections)
    for source, target, rate in model.flows:
        if target in new and source not in infected:
            new[target] += rate
            if source is None:
                notes.append(
                    f"The inflow `-> {target}` is counted as new infection. To count it as a "
                    "transition, state `new_infections`: the value changes, but not its side of 1."
                )
    if not model.flows:
        new, counted = recognised(model, infected)
        notes.append(
            f"The model has no flows, so the {counted} are counted as new infections. State "
            "`new_infections` to choose otherwise."
        )
    if all(term == 0 for term in new.values()):
        raise EpicourseError(
            f"No term of this model can be recognised as a new infection in "
            f"{', '.join(infected)}. {STATE_THEM}"
        )
    return new
