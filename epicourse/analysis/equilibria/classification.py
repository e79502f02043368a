"""Linearise at a state of rest, and classify it by the model's own kind of dynamics."""

from collections.abc import Mapping

import numpy as np
import sympy as sp

from ...core.checks import Array
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.report import number
from ..batches import batched, slopes
from ..delay.characteristic import characteristic_roots
from ..eigenvalues import SHAKE, Spectrum, sector_verdict, shakes, spectrum
from .reduction import Reduction
from .states import Equilibrium

DELAY_ROOTS = 6


def judge(reduction: Reduction, point: Mapping[str, float], error: Array | float) -> Equilibrium:
    """Classify a point that is known to be an equilibrium.

    ``error`` says how far off each state of ``reduction.model`` may be.
    """
    model, noisy = reduction.model, bool(reduction.original.noise)
    x = np.array([point[state] for state in model.states], dtype=float)
    matrices, smooth = shaken_jacobians(model, x, error)
    J, notes = matrices[0], []
    if not smooth:
        eigenvalues, kind, stable = np.empty(0, complex), "not smooth", None
        notes.append("Where the equations have a corner, a jump or a cusp, linearisation fails.")
    else:
        eigenvalues, doubt = spectrum(matrices)
        kind, stable = _classify(eigenvalues)
        if any(model.delays):
            eigenvalues, stable, note = _delayed(model, dict(zip(model.states, x, strict=True)))
            kind = _plain_kind(stable) if eigenvalues.size else "undecided"
            notes.append(note)
        elif model.order < 1:
            stable = sector_verdict(eigenvalues, model.order, doubt)
            kind = _plain_kind(stable)
            notes.append(f"Stability is by Matignon's condition for order {number(model.order)}.")
    if noisy:
        notes.append("The noise is left out: this is about the deterministic part of the model.")
    state = {name: float(x) + 0.0 for name, x in point.items()}
    about = reduction.totals, tuple(notes), any(model.delays), model.order, noisy
    return Equilibrium(state, eigenvalues, kind, stable, J + 0.0, model.states, *about)


def shaken_jacobians(model: Model, x: Array, error: Array | float = 0.0) -> tuple[Array, bool]:
    """Return the Jacobian as the state and the parameters are shaken, and whether it is smooth.

    An entry that is lost in rounding, as βS − γ may be, is 0 in all of them.
    """
    p = model.parameter_array()
    pattern = shakes(len(x) + len(p))
    reach = SHAKE * np.abs(x) + 1e-150 + error
    states, parameters = x + reach * pattern[:, : len(x)], p * (1 + SHAKE * pattern[:, len(x) :])
    matrices = slopes(model, states, parameters)
    J = matrices[0]
    if not np.isfinite(J).all() or _on_a_switch(model, states, parameters):
        return matrices, False
    matrices = np.where(np.isfinite(matrices), matrices, J)  # shaken out of the domain
    matrices[:, np.abs(J) <= np.abs(matrices - J).max(axis=0)] = 0
    return matrices, True


def _on_a_switch(model: Model, states: Array, parameters: Array) -> bool:
    """Whether the point lies where a min, max, abs or step changes from one case to another."""

    def switches() -> list[sp.Expr]:
        formulas = sp.Tuple(*model.jacobian(), *model.undelayed().values())
        sides = [step.args[0] for step in formulas.atoms(sp.Heaviside, sp.sign)]
        return [side for side in sides if side.has(*model.state_symbols)]

    sides = model.cached("batched switches", lambda: batched(model, switches()))(states, parameters)
    return bool((np.ptp(np.sign(sides), axis=0) > 0).any())


def _classify(eigenvalues: Spectrum) -> tuple[str, bool | None]:
    real, stable = eigenvalues.real, sector_verdict(eigenvalues, 1)
    if not real.all():
        centre = not real.any() and eigenvalues.imag.all()
        return "linear centre" if centre else "non-hyperbolic", stable
    if real.min() < 0 < real.max():
        return "saddle", stable
    return f"{_plain_kind(stable)} {'focus' if eigenvalues.imag.any() else 'node'}", stable


def _plain_kind(stable: bool | None) -> str:
    return {True: "stable", False: "unstable", None: "non-hyperbolic"}[stable]


def _delayed(model: Model, point: dict[str, float]) -> tuple[Spectrum, bool | None, str]:
    try:
        roots = characteristic_roots(model, point, count=DELAY_ROOTS)
    except EpicourseError as error:
        return np.empty(0, complex), None, f"The characteristic roots were not found. {error}"
    roots = roots[:-1] if roots[-1].imag > 0 else roots  # half of a conjugate pair
    return (
        roots,
        sector_verdict(roots, 1),
        "With a delay, the eigenvalues are characteristic roots.",
    )
