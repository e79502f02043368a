"""Matignon's condition: the stability of an equilibrium under a Caputo derivative."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core import checks
from ...core.checks import Array
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.report import Report, number, table
from ..eigenvalues import sector_verdict, spectrum
from ..equilibria.classification import shaken_jacobians
from ..equilibria.reduction import reduce_at
from ..hurwitz.operands import Omission, omission, square_matrix
from ..linearisation import equilibrium_near, require_autonomous


@dataclass(frozen=True, repr=False)
class Matignon(Report):
    """The result of :func:`matignon`; ``ec.plot`` draws the sector and the eigenvalues.

    Attributes
    ----------
    eigenvalues
        Those with the smallest |arg λ| come first.
    stable
        ``True`` if every eigenvalue lies outside the sector |arg λ| ≤ qπ/2, ``False`` if one lies
        inside it, and ``None`` if one is on its edge or is 0, so that linearisation cannot say.
        It is ``None`` too for the equilibrium of a model with a delay.
    critical_order
        (2/π) min |arg λ|. Orders below it are stable and orders above it unstable, so a value
        above 1 means stable for every order in (0, 1]. With an eigenvalue 0 it is 0, as no order
        is then known to be stable.
    """

    order: float
    eigenvalues: np.ndarray
    stable: bool | None
    critical_order: float
    omitted: Omission = Omission()

    def _markdown(self) -> str:
        rows = [
            [number(z).replace(" + ", " ± "), f"{np.angle(z, deg=True):.1f}°" if z else "none"]
            for z in self.eigenvalues[self.eigenvalues.imag >= 0][:20]
        ]
        verdict = {
            True: "**Asymptotically stable:** every eigenvalue lies outside the sector.",
            False: "**Unstable:** an eigenvalue lies inside the sector.",
            None: "**Undecided:** an eigenvalue lies on the edge of the sector, or is 0.",
        }[self.stable]
        if self.critical_order > 1:
            verdict += " This holds for every order up to 1."
        elif self.critical_order > 0:
            verdict += f" The critical order is {number(self.critical_order)}."
        elif self.eigenvalues[0].real > 0 and not self.eigenvalues[0].imag:
            verdict += " It is real and positive, so this holds for every order."
        title = (
            f"**Matignon's condition** for order {number(self.order)}: "
            f"the unstable sector reaches {90 * self.order:.1f}° from the positive real axis."
        )
        return "\n\n".join(
            [title, table(["eigenvalue", "angle"], rows), self.omitted.text(verdict)]
        )


def matignon(system: Any, at: Any = None, *, order: float | None = None) -> Matignon:
    """Judge an equilibrium of Dᵠx = f(x) by the angles of the eigenvalues of its Jacobian.

    The forms are ``matignon(matrix, q)``, ``matignon(equilibrium, q)`` and
    ``matignon(model, at)``, where ``order=`` may replace the model's own order. Running totals,
    on which no equation depends, are left out of a model, and a conserved sum keeps its value.

    References
    ----------
    Matignon (1996), *Stability results for fractional differential equations with applications
    to control processing*. For nonlinear systems: Cong, Doan, Siegmund and Tuan (2016),
    *Linearized asymptotic stability for fractional differential equations*, and (2017), *An
    instability theorem for nonlinear fractional differential systems*.

    Examples
    --------
    >>> spiral = [[1, -1], [1, 1]]
    >>> ec.matignon(spiral, 0.9).stable, ec.matignon(spiral, 0.4).stable
    (False, True)
    >>> round(ec.matignon(spiral, 0.4).critical_order, 6)
    0.5
    """
    if isinstance(system, Model):
        matrix = _linearised(system, at)
        order = system.order if order is None else order
    elif (at is None) == (order is None):
        raise EpicourseError("Give a matrix and one order, as in `ec.matignon(matrix, 0.8)`.")
    else:
        entries = square_matrix(system)
        if entries.free_symbols:
            raise EpicourseError("This matrix has symbols in it. Put in numbers with `subs` first.")
        matrix, order = np.array(entries, dtype=float), at if order is None else order
    q = checks.finite(order, "The order")
    if not 0 < q <= 1:
        raise EpicourseError(f"The order must be above 0 and at most 1, not {q:g}.")
    values, doubt = spectrum(matrix)
    omitted = omission(system, any_order=True)
    stable = omitted.stable(sector_verdict(values, q, doubt))
    values = values[np.lexsort((-values.imag, abs(values), abs(np.angle(values)), values == 0))]
    critical = float(np.abs(np.angle(values)).min() / (np.pi / 2))
    return Matignon(q, values, stable, critical, omitted)


def _linearised(model: Model, at: Any) -> Array:
    if set(model.kinds) - {"fractional"} or not model.autonomous:
        raise EpicourseError(
            "Matignon's condition is for a model with no delay, impulses or noise, and no `t` in "
            "its equations. `ec.equilibria` judges each kind of model by its own test."
        )
    require_autonomous(model, "matignon")
    reduction, point = reduce_at(model, at, "matignon")
    model = reduction.model
    kept = [model.states.index(state) for state in point]
    x = np.zeros(len(model.states))
    x[kept] = equilibrium_near(model, point)[0]
    matrices, smooth = shaken_jacobians(model, x)
    if not smooth:
        raise EpicourseError("The equations have a corner here, so they cannot be linearised.")
    return matrices[:, kept][..., kept]
