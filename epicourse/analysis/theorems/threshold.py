"""The disease-free equilibrium, the reproduction number, and local stability."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from ...algebra.evident import Formulas, blocks, is_stable, off_diagonal
from ...algebra.factoring import factored, is_fraction
from ...algebra.polynomials import OutOfReach
from ...core.symbolic import jacobian
from ..reproduction.spectral_radius import next_generation, spectral_radius
from ..reproduction.splitting import split
from .epidemic import Epidemic

R0 = sp.Symbol(r"\mathcal{R}_0")


@dataclass(frozen=True)
class Threshold:
    """The equilibrium ``state``, near which the ``carriers`` obey x' = (F - V) x.

    ``rest`` is the Jacobian matrix of the other states. If ``weights`` c > 0 were found, then
    c (F - V) x is ``growth`` times (``ratio`` - 1), and ``ratio`` is ``r0`` to the ``power``.
    """

    state: Formulas
    carriers: list[sp.Symbol]
    F: sp.Matrix
    V: sp.Matrix
    rest: sp.Matrix
    r0: sp.Expr | None
    ratio: sp.Expr | None = None
    power: int = 1
    weights: tuple[sp.Expr, ...] = ()
    growth: sp.Expr = sp.S.Zero


def threshold(e: Epidemic) -> Threshold:
    """Find the disease-free equilibrium and the next-generation matrices."""
    f = {x: e.short(rate) for x, rate in e.f.items()}
    state = _disease_free(e, f)
    gains = split(e.model).new
    new = {x: e.short(e.read(gains[x.name])) for x in e.infected}

    def linear(rates: Formulas, states: list[sp.Symbol]) -> sp.Matrix:
        return jacobian([rates[x] for x in states], states).xreplace(state).applyfunc(factored)

    carriers = list(e.infected)
    while idle := [
        x
        for x in carriers
        if not any((new[y] if y == x else f[y]).diff(x).xreplace(state) != 0 for y in carriers)
    ]:
        carriers = [x for x in carriers if x not in idle]
    if not carriers:
        raise OutOfReach("Near the disease-free equilibrium no state causes new infections.")
    _require_absence(e, f, carriers)
    on_planes = {plane.total: plane.level for plane in e.conserved}
    F = linear({x: rate.xreplace(on_planes) for x, rate in new.items()}, carriers)
    V = (F - linear(f, carriers)).applyfunc(factored)
    K = next_generation(F, V) if is_stable(-V, e.signs) else None  # else F V⁻¹ means nothing
    r0 = None if K is None else spectral_radius(K)
    found = Threshold(state, carriers, F, V, linear(f, [x for x in f if x not in carriers]), r0)
    return found if r0 is None else _with_weights(e, found, K, r0)


def _require_absence(e: Epidemic, f: Formulas, infected: list[sp.Symbol]) -> None:
    for x in infected:
        if not e.signs.zero(f[x].xreplace(dict.fromkeys(infected, sp.S.Zero))):
            raise OutOfReach(f"The rate of ${e.tex(x)}$ is not 0 when nobody is infectious.")


def _disease_free(e: Epidemic, f: Formulas) -> Formulas:
    _require_absence(e, f, e.infected)
    nobody = dict.fromkeys(e.infected, sp.S.Zero)
    healthy = [x for x in f if x not in nobody]
    rates = [f[x].xreplace(nobody) for x in healthy]
    if not all(map(is_fraction, rates)):
        raise OutOfReach("The disease-free equilibrium has no rational formula.")
    tops = [top for rate in rates if (top := sp.numer(factored(rate))) != 0]
    found = []
    for solution in sp.solve(tops, healthy, dict=True, simplify=False) if tops else [{}]:
        state = {x: factored(solution.get(x, x)) for x in healthy}
        if any(value.has(*healthy) for value in state.values()):
            raise OutOfReach(
                "The disease-free equilibria form a continuum, as when there are no births, so "
                "none of them attracts its neighbours."
            )
        at_rest = all(e.signs.zero(rate.xreplace(state | nobody)) for rate in f.values())
        if at_rest and all(map(is_fraction, state.values())):
            hosts = [g for g in e.groups if set(g) & set(nobody) and set(g) & set(healthy)]
            if all(any(state.get(x, 0) != 0 for x in group) for group in hosts):
                found.append(state)
    if len(found) > 1:
        found = [s for s in found if is_stable(jacobian(rates, healthy).xreplace(s), e.signs)]
    if len(found) != 1:
        raise OutOfReach("No single disease-free equilibrium with a rational formula was found.")
    return {x: (found[0] | nobody)[x] for x in f}


def _with_weights(e: Epidemic, t: Threshold, K: sp.Matrix, r0: sp.Expr) -> Threshold:
    """Look for weights c > 0 that make c (F - V) x a multiple of R₀ - 1, or of R₀² - 1."""
    M, x = t.F - t.V, sp.Matrix(t.carriers)
    power = max((p.exp.q for p in r0.atoms(sp.Pow) if p.exp.is_Rational), default=1)
    if not is_fraction(r0**power) or len(blocks(M)) > 1:
        return t
    ratio = factored(r0**power)
    for row in _candidates(e, M, K):
        if all(map(e.signs.positive, row)):
            scalings = (tuple(factored(weight / unit) for weight in row) for unit in (*row, 1))
            c = min(scalings, key=sp.count_ops)
            growth = factored(sp.Matrix(c).dot(M * x) / (ratio - 1))
            if e.signs.positive(growth):
                return replace(t, ratio=ratio, power=power, weights=c, growth=growth)
    return t


def _candidates(e: Epidemic, M: sp.Matrix, K: sp.Matrix) -> Iterator[list[sp.Expr]]:
    """Yield the rows of K, which serve if it has rank 1; then rows that cancel columns of M."""
    yield from K.tolist()
    for k in range(M.rows):
        others = [j for j in range(M.rows) if j != k]
        if is_stable(minor := M.extract(others, others), e.signs):
            solved = list(minor.T.LUsolve(-M.extract([k], others).T))
            yield [*solved[:k], sp.S.One, *solved[k:]]


def free_local(e: Epidemic, t: Threshold) -> list[str]:
    """Check the hypotheses of van den Driessche and Watmough's theorem."""
    for entry in (*t.state.values(), *t.F, *off_diagonal(-t.V)):
        if not e.signs.nonnegative(entry):
            raise OutOfReach(f"It is not evident that ${e.tex(entry)} \\ge 0$.")
    for power in sp.Tuple(*e.rates.values()).atoms(sp.Pow):
        if power.exp < 0 and not e.signs.side(power.base.xreplace(t.state)):
            raise OutOfReach(f"The denominator ${e.tex(power.base)}$ may be 0 there.")
    if not is_stable(-t.V, e.signs):
        raise OutOfReach("It is not evident that infection dies out without new cases.")
    if not is_stable(t.rest, e.signs):
        raise OutOfReach("It is not evident that the equilibrium is stable without infection.")
    others = [x for x in e.x if x not in t.carriers]
    opening = r"The Jacobian matrix there is $\mathbf F - \mathbf V$."
    if others:
        opening = (
            r"The Jacobian matrix there is block triangular. One block is $\mathbf F - \mathbf V$. "
            f"The other, for {e.names(others)}, is\n\n$${e.tex(t.rest)}$$\n\n"
            f"Its eigenvalues have negative real parts, {_why_stable(t.rest)}."
        )
    return [
        opening,
        r"No entry of $\mathbf F$ is negative. No entry of $\mathbf V$ off the diagonal is "
        f"positive, and its eigenvalues have positive real parts, {_why_stable(t.V)}. So all "
        r"eigenvalues of $\mathbf F - \mathbf V$ have negative real parts if $\mathcal R_0 < 1$, "
        r"and one is positive if $\mathcal R_0 > 1$ (van den Driessche and Watmough, 2002, "
        "Theorem 2). The claim follows by linearisation.",
    ]


def _why_stable(matrix: sp.Matrix) -> str:
    if len(blocks(matrix)) == matrix.rows:
        return "as they are its diagonal entries"
    return "by the Routh–Hurwitz conditions, in which every term is positive once multiplied out"
