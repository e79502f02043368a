"""The equilibria of a model, and their stability by linearisation."""

import numpy as np
import sympy as sp

from ...algebra.polynomials import OutOfReach
from ...algebra.rational import fraction
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.report import escape, latex
from ...core.view import require_model
from .classification import judge
from .exact_zeros import exact_zeros
from .newton_search import MOST, searched_zeros
from .reduction import Reduction, integral_laws, reduce
from .states import Continuum, Equilibria, Equilibrium

__all__ = ["Equilibrium", "equilibria"]
MAX_STATES = 60


def equilibria(model: Model, *, feasible: bool = False) -> Equilibria:
    """Return the list of isolated real equilibria; with ``infected``, disease-free ones first.

    Polynomial and rational equations are solved by exact algebra, which finds them all. Others
    are searched by Newton's method, and the list's ``complete`` is then ``False``. Equilibria that
    are not isolated are described in its ``continua``.

    Running totals, such as deaths so far, are set aside. Where a sum of states is conserved, the
    equilibria are those at its initial value, and stability is judged with it held there. With a
    delay, stability is judged by characteristic roots; with a fractional order, by Matignon's
    condition; and with noise, for the deterministic part.

    Parameters
    ----------
    feasible
        Keep only the equilibria at which no state is negative.

    References
    ----------
    Cox, Little and O'Shea, *Ideals, Varieties, and Algorithms*, for elimination. Perko,
    *Differential Equations and Dynamical Systems*, for linearisation.

    Examples
    --------
    >>> for eq in ec.equilibria(ec.models.sihurd("town")):
    ...     print(f"S = {eq['S']:.1f}, I = {eq['I']:.3f}: {eq.kind}")
    S = 1000.0, I = 0.000: saddle
    S = 359.6, I = 4.032: stable focus
    >>> ec.equilibria(ec.models.sir()).continua
    (A continuum of equilibria: $I = 0$, any $S$.,)
    """
    require_model(model, "ec.equilibria")
    reduction = reduce(model, "ec.equilibria")
    small, notes = reduction.model, _notes(model, reduction)
    if len(small.states) > MAX_STATES:
        raise EpicourseError(
            f"This model has {len(small.states)} states, and `ec.equilibria` takes at most "
            f"{MAX_STATES}. Merge some, or run `ec.solve` until the solution settles."
        )
    rates = model.cached("rates at rest", model.undelayed)
    equations = [rates[state] for state in reduction.states]
    equations += [
        law - sp.Rational(fraction(level))
        for law, level in reduction.conserved.items()
        if level is not None
    ]
    try:
        zeros = exact_zeros(equations, [model.symbols[s] for s in reduction.states], model.values)
        names, complete = reduction.states, True
    except OutOfReach as reason:
        zeros, names, complete = searched_zeros(small, feasible), small.states, False
        notes.append(f"A numerical search was used, and **may have missed some**: {reason}.")
    if zeros.more:
        notes.append(f"There are more: the search keeps {MOST}, from near the origin.")
    if not np.isfinite(zeros.points).all():
        raise EpicourseError("An equilibrium is too large for floating point. Change the units.")

    found = []
    for row, error in zip(zeros.points, zeros.errors, strict=True):
        point = dict(zip(names, row, strict=True))
        found.append(judge(reduction, point if complete else reduction.lift(point), error))
    found = [eq for eq in found if eq.feasible or not feasible]
    found.sort(key=lambda eq: _rank(model, eq))
    continua = tuple(c for c in zeros.continua if not (feasible and _negative(c)))
    return Equilibria(found, model, continua, reduction.conserved, complete, tuple(notes))


def _rank(model: Model, eq: Equilibrium) -> tuple[bool, bool, list[float]]:
    infected = [eq.state[state] for state in model.infected if state in eq.state]
    coordinates = [float(f"{x:.9g}") for x in (sum(infected), *eq.state.values())]
    return any(infected), model.population and not eq.feasible, coordinates


def _negative(continuum: Continuum) -> bool:
    """Whether some state is plainly negative all along a continuum."""
    amounts = {sp.Symbol(name): sp.Dummy(nonnegative=True) for name in continuum.free}
    return any(formula.xreplace(amounts).is_negative for formula in continuum.formulas.values())


def _notes(model: Model, reduction: Reduction) -> list[str]:
    notes = []
    if reduction.totals:
        names = escape(", ".join(reduction.totals))
        notes.append(f"Running totals, on which no rate depends, are set aside: {names}.")
    for law, level in reduction.conserved.items():
        if level is None:
            ask = "" if len(model.initial) == len(model.states) else " Initial values would fix it."
            notes.append(f"${latex(law, model)}$ is conserved.{ask}")
        else:
            notes.append(
                f"${latex(law, model)}$ is conserved. Equilibria and their stability are taken "
                f"with it held at its initial value, ${latex(level)}$."
            )
    for law in () if reduction.conserved else integral_laws(model, reduction.states):
        notes.append(
            f"The delay equations conserve a quantity that is ${latex(law, model)}$ at rest. The "
            "history decides its value, and so the point of the continuum."
        )
    return notes
