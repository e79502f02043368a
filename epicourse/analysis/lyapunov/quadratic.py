"""A quadratic Lyapunov function from the linearisation, and a level set on which it is proved."""

from bisect import bisect_left
from typing import Any

import numpy as np
import sympy as sp
from scipy.linalg import solve_continuous_lyapunov

from ...algebra.polynomials import OutOfReach
from ...core.checks import Array
from ...core.report import latex, number
from ...core.symbolic import jacobian
from .certificates.dominance import Dominated
from .certificates.signs import cancelled
from .certificates.space import Edge, Space
from .certificates.zeros import velocities
from .conditions import judge
from .edges import confined
from .lyapunov_result import LyapunovResult
from .positivity import positivity
from .setting.system import System

LEVELS = [m * sp.Integer(10) ** k for k in range(-30, 8) for m in (10, 15, 20, 30, 50, 70)]


def quadratic(system: System, edges: list[sp.Expr]) -> LyapunovResult:
    """Solve JᵀP + PJ = -I, and prove zᵀPz on the whole region, or else inside a level set."""
    space, numbers = Space(system, sp.S.Zero, edges), system.numbers
    largest = max(space.scale, key=numbers.rounded) if system.model.population else numbers.one
    units = [s if on else largest for s, on in zip(space.scale, space.scaled, strict=True)]
    sizes = np.array([numbers.rounded(unit) for unit in units])
    P = _solve(_linearised(space) * sizes / sizes[:, None])
    offsets = sp.Matrix([x - rest for x, rest in system.point.items()])
    z = sp.diag(*(numbers.write(unit**-1) for unit in units)) * offsets
    V = (z.T * P * z)[0]
    meaning = "the distance from the equilibrium"
    if (sizes != 1).any():
        meaning += f" in units of $({', '.join(latex(float(size)) for size in sizes)})$"
    shown = P.applyfunc(lambda entry: numbers.shown(numbers.read(entry)))
    opening = (
        rf"A quadratic $V = z^\top P z$, with $z$ {meaning}. $P$ solves the Lyapunov equation "
        rf"$J^\top P + PJ = -I$, up to rounding:"
        f"\n\n$$P = {latex(shown)}$$"
    )
    whole = judge(V, space, [opening])
    if whole.verdict == "proved" and whole.attracts_region:
        return whole
    if (level := _level(V, space)) is None:
        return whole
    inside = judge(V, _below(level, V, space), [opening], float(level))
    return inside if inside.verdict == "proved" else whole


def _linearised(space: Space) -> Array:
    system = space.system
    J = jacobian(list(system.f.values()), space.x).xreplace(system.point)
    entries = np.array(space.numbers.explicit(J).evalf(30).tolist(), dtype=complex)
    if not np.isfinite(entries).all() or entries.imag.any():
        raise OutOfReach("The equations are not differentiable at the equilibrium.")
    return entries.real


def _solve(J: Array) -> sp.Matrix:
    """Return P in fractions: the short ones that its entries are, or else decimals."""
    growth = float(np.linalg.eigvals(J).real.max())
    if growth > 1e-9 * np.abs(J).max():
        raise OutOfReach(
            f"An eigenvalue has the real part {number(growth)}, so the equilibrium is unstable, "
            "and no neighbourhood of it has a Lyapunov function."
        )
    if growth >= -1e-12 * np.abs(J).max():
        raise OutOfReach(
            "An eigenvalue lies on the imaginary axis, so the Lyapunov equation gives no "
            "quadratic. If a total is conserved, use it to remove one state."
        )
    P = solve_continuous_lyapunov(J.T, -np.eye(len(J)))

    def entry(i: int, j: int) -> Any:
        value = P[min(i, j), max(i, j)]
        short = sp.Rational(value).limit_denominator(1000)
        close = abs(short - value) <= 1e-12 * np.sqrt(abs(P[i, i] * P[j, j]))
        return short if close else sp.Rational(f"{value:.11g}")

    return sp.Matrix(len(J), len(J), entry)


def _below(level: sp.Expr, V: sp.Expr, space: Space) -> Space:
    return space.with_edges([*space.edges, Edge(space.unit(space.quotient(level - V).top), True)])


def _level(V: sp.Expr, space: Space) -> sp.Expr | None:
    """Bisect for a large level below which the quadratic part of V̇ outweighs the rest."""
    if not all(rate.is_rational_function(*space.x) for rate in space.system.f.values()):
        raise OutOfReach("A region is found only where the equations are fractions of polynomials.")
    above = positivity(V, space)
    velocities(space)
    falling = cancelled(space.quotient(-space.system.derivative(V))).top

    def fails(level: sp.Expr) -> bool:
        inside = _below(level, V, space)
        holds = all(Dominated(poly).holds(inside) for poly in (falling, *space.conditions))
        return not (holds and above is not None and confined(above, inside))

    first = bisect_left(LEVELS, True, key=fails)
    return LEVELS[first - 1] if first else None
