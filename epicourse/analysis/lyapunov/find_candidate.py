"""Search for a Lyapunov function. Whatever a search offers is then judged like any candidate."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from ...algebra.polynomials import OutOfReach
from ...core import checks
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.report import latex
from ...core.symbolic import exact
from ..reproduction.splitting import split
from . import working
from .certificates.space import Space
from .certificates.weights import solve_weights
from .conditions import judge
from .lyapunov_result import LyapunovResult
from .quadratic import quadratic
from .semidefinite import semidefinite
from .setting.candidate import block, read_region, star
from .setting.planes import planes
from .setting.system import System, make_exact, require_ordinary

Group = dict[sp.Expr, sp.Expr]  # weights on states, and on powers of their sums
WHOLE = 3
PROGRAMME = "The weights solve a linear programme."


def find_lyapunov(
    model: Model, at: Any, *, kind: str | None = None, region: Any = None
) -> LyapunovResult:
    """Search for a Lyapunov function, and prove it as :func:`check_lyapunov` would.

    Parameters
    ----------
    at
        An equilibrium, or a dictionary.
    kind
        ``"linear"``: at a disease-free state, the infected states weighted by the left Perron
        vector of F V⁻¹, plus Volterra terms for the others if that works. ``"volterra"``: a
        Volterra term for each positive state and a linear one for each other, weighted by a
        linear programme. ``"squares"``: weighted squares of the states and of their sum, beside
        such terms for the infected states. ``"quadratic"``: from the Lyapunov equation, with a
        region on which it holds. By default those that apply are tried, and the first that
        attracts the whole region is kept.
    region
        As for :func:`check_lyapunov`.

    Returns
    -------
    LyapunovResult
        With the verdict "proved", or "undecided" and the reason if nothing was found.

    Examples
    --------
    >>> model = ec.models.seiar("endemic")
    >>> found = ec.find_lyapunov(model, ec.equilibria(model)[1])
    >>> found.verdict, found.conclusion
    ('proved', 'globally asymptotically stable')
    >>> {state: round(weight, 4) for state, weight in found.weights.items()}
    {'S': 1.0, 'E': 1.0, 'I': 2.0124, 'A': 0.7299}
    """
    require_ordinary(model, "find_lyapunov")
    if kind is not None:
        checks.one_of(kind, SEARCHES, "a kind of Lyapunov function")
    edges = read_region(model, region)
    found = []
    for plane in planes(model, at):
        with suppress(EpicourseError):  # the whole model has the complaint in the user's terms
            bounds = read_region(plane.model, plane.region(edges))
            inside = _find(plane.model, plane.at, kind, bounds)
            if inside.conclusion.startswith("globally"):
                return plane.proved(inside)
            if inside.verdict == "proved":
                found.append(plane.proved(inside))
    return found[0] if found else _find(model, at, kind, edges)


def _find(model: Model, at: Any, kind: str | None, edges: list[sp.Expr]) -> LyapunovResult:
    reasons, proved = [], []
    try:
        system = make_exact(model, at, edges)
    except OutOfReach as reason:
        return LyapunovResult(None, None, working=(str(reason),))
    for name in [kind] if kind else _kinds(system):
        try:
            result = SEARCHES[name](system, edges)
        except OutOfReach as reason:
            reasons.append(f"{name.capitalize()}: {reason}")
            continue
        if result.verdict != "proved":
            reasons.append(f"{name.capitalize()}: The candidate could not be proved.")
        elif "fractional" in model.kinds or _reach(result, name) == WHOLE:
            return result
        else:
            proved.append((_reach(result, name), result))
    advice = "Nothing was found. You can try a function of your own with `ec.check_lyapunov`."
    nothing = LyapunovResult(None, None, working=(*reasons, advice))
    return max(proved, key=lambda pair: pair[0])[1] if proved else nothing


def _reach(result: LyapunovResult, kind: str) -> int:
    """Rank what is proved: stability, attraction, of a level set, of the ``WHOLE`` region."""
    level_set = kind == "quadratic" and any(sp.total_degree(edge) == 2 for edge in result.region)
    if result.attracts_region:
        return WHOLE - 1 if level_set else WHOLE
    return 1 if "asymptotically" in result.conclusion else 0


def _kinds(system: System) -> list[str]:
    rest = [system.state[x.name] for x in system.f]
    kinds = ["linear"] if _is_disease_free(system) else []
    if system.model.population or (min(rest) >= 0 and max(rest) > 0):
        return [*kinds, "volterra", "squares", "quadratic"]
    return ["quadratic", "squares"]


def _is_disease_free(system: System) -> bool:
    infected = [x for x in system.f if x.name in system.model.infected]
    return bool(infected) and all(system.point[x] == 0 for x in infected)


def _volterra(system: System, edges: list[sp.Expr]) -> LyapunovResult:
    if min(system.state[x.name] for x in system.f) < 0:
        raise OutOfReach("The equilibrium has a negative coordinate.")
    orthant = [] if system.model.population else list(system.f)
    return _weighted([{x: sp.S.One} for x in system.f], [], system, [*orthant, *edges], PROGRAMME)


def _squares(system: System, edges: list[sp.Expr]) -> LyapunovResult:
    squares = [{x**2: sp.S.One} for x in system.f]
    infected = [{x: sp.S.One} for x in system.f if x.name in system.model.infected]
    if infected:
        total = {sp.Add(*system.f) ** 2: sp.S.One}
        return _weighted(infected, [*squares, total], system, edges, PROGRAMME)
    for y in system.f:  # a restoring force such as -y³ wants a fourth power in place of a square
        if any(rate.has(y**3) for x, rate in system.f.items() if x != y):
            with suppress(OutOfReach):
                powers = [{x ** (4 if x == y else 2): sp.S.One} for x in system.f]
                return _weighted(powers, [{y**2: sp.S.One}], system, edges, PROGRAMME)
    return _weighted(squares, [], system, edges, PROGRAMME)


def _linear(system: System, edges: list[sp.Expr]) -> LyapunovResult:
    if not _is_disease_free(system):
        raise OutOfReach("This kind needs `infected` states, which are 0 at the equilibrium.")
    infected = _perron(system)
    groups = [{x: sp.S.One} for x in system.f if x not in infected] + [infected]
    source = (
        "The weights on the infected states come from the left Perron vector of the "
        "next-generation matrix."
    )
    try:
        return _weighted(groups, [], system, edges, source)
    except OutOfReach:
        V, opening, weights = _function(infected, system, source)
        if (result := semidefinite(V, system, edges, [opening])) is None:
            raise
        return replace(result, weights=weights)


SEARCHES = {"linear": _linear, "volterra": _volterra, "squares": _squares, "quadratic": quadratic}


def _weighted(
    needed: list[Group], optional: list[Group], system: System, edges: list[sp.Expr], source: str
) -> LyapunovResult:
    """Find a factor for each group, within which the weights are fixed."""
    numbers, groups = system.numbers, [*needed, *optional]
    space = Space(system, sp.S.Zero, edges)
    blocks = [sp.Add(*(w * block(u, system.point) for u, w in group.items())) for group in groups]
    ranges = [(numbers.one, None) for _ in needed] + [(numbers.zero, None) for _ in optional]
    if (factors := solve_weights(blocks, space, ranges)) is None:
        raise OutOfReach(r"No weights were found for which AM–GM or squares give $\dot V \le 0$.")
    pairs = [(factor / factors[0], group) for factor, group in zip(factors, groups, strict=True)]
    chosen = {u: numbers.write(k * numbers.read(w)) for k, g in pairs for u, w in g.items() if k}
    ordered = {u: chosen[u] for u in (*system.f, *chosen) if u in chosen}
    V, opening, weights = _function(ordered, system, source)
    return replace(judge(V, space, [opening]), weights=weights)


def _function(chosen: Group, system: System, source: str) -> tuple[sp.Expr, str, dict[str, float]]:
    """Return V, the text that introduces it, and its weights by name."""
    numbers, model = system.numbers, system.model
    weights = {u: numbers.rounded(numbers.read(w)) for u, w in chosen.items()}
    stars = {x: star(model, x) if rest != 0 else rest for x, rest in system.point.items()}
    terms = []
    for u, weight in weights.items():
        own = block(u, stars)
        term = f"v({latex(u, model)})" if own.has(sp.log) else working.formula(own, model)
        terms.append(term if weight == 1 else rf"{latex(weight)}\,{term}")
    V = sp.Add(*(w * block(u, system.point) for u, w in chosen.items()))
    meaning = r"Here $v(x) = x - x^* - x^* \ln(x/x^*)$. " if V.has(sp.log) else ""
    named = {str(u).replace("**", "^"): weight for u, weight in weights.items()}
    return V, f"$$V = {' + '.join(terms)}$$\n\n{meaning}{source}", named


def _perron(system: System) -> dict[sp.Symbol, sp.Expr]:
    """Return uᵀ = ωᵀV⁻¹ in fractions, where ω is the left Perron vector of V⁻¹F.

    ω is rounded, and then multiplied once by V⁻¹F, which makes it exact if F has rank one.
    """
    try:
        splitting = split(system.model)
    except EpicourseError as error:
        raise OutOfReach(str(error)) from None
    states = [system.model.symbols[name] for name in splitting.infected]
    kept = [k for k, x in enumerate(states) if x in system.f]
    values = system.constants | system.point
    F, V = (exact(M.extract(kept, kept)).xreplace(values) for M in (splitting.F, splitting.V))
    if not all(entry.is_Rational for entry in (*F, *V)) or V.det() == 0:
        raise OutOfReach("$F$ and $V$ must consist of fractions, and $V$ must be invertible.")
    inverse = V.inv()
    roots, vectors = np.linalg.eig(np.array(inverse * F, dtype=float).T)
    omega = [sp.Rational(f"{abs(entry):.12g}") for entry in vectors[:, roots.real.argmax()]]
    u = sp.Matrix([omega]) * inverse * F * inverse
    if min(u) <= 0:
        raise OutOfReach("The Perron vector gives no weight to one of the infected states.")
    return {states[k]: weight / u[0] for k, weight in zip(kept, u, strict=True)}
