"""Solutions stay non-negative and bounded, and keep away from the zeros of denominators."""

from itertools import product

import sympy as sp

from ...algebra.evident import Formulas
from ...algebra.factoring import factored, is_fraction
from ...algebra.polynomials import OutOfReach
from .epidemic import Epidemic, Terms

# Letters that no model's own symbols can be mistaken for.
W, D, A, B = r"\mathcal W", r"\mathcal D", r"\mathcal A", r"\mathcal B"
INEQUALITY = rf"${W}' \le {A} - {B}{W}$"


def denominators(e: Epidemic) -> list[sp.Expr]:
    """Return the denominators that can be 0 in the orthant, which are sums of states."""
    for x, rate in e.rates.items():
        # A factor exp(-u), with a polynomial u ≥ 0, is smooth and lies between 0 and 1.
        falling = [p for p in rate.atoms(sp.exp) if e.signs.nonnegative(-p.exp)]
        plain = {p: sp.Dummy() for p in falling if is_fraction(p.exp) and p.exp.is_polynomial(*e.x)}
        if not is_fraction(rate.xreplace(plain)):
            raise OutOfReach(
                "The proofs are for quotients of polynomials, with factors such as $e^{-mI}$. The "
                f"rate of ${e.tex(x)}$ is not of that kind."
            )
    found = []
    powers = sp.Tuple(*e.rates.values()).atoms(sp.Pow)
    for base in sorted({power.base for power in powers if power.exp < 0}, key=str):
        plain = base.is_polynomial(*e.x)
        if plain and e.signs.positive(base, weak=e.x):
            continue
        if not (plain and all(x in e.x and e.signs.positive(c) for x, c in e.terms(base).items())):
            raise OutOfReach(f"The denominator ${e.tex(base)}$ has no evident sign.")
        found.append(base)
    return found


def on_faces(e: Epidemic) -> Formulas:
    """Return the rate of each state where that state is 0."""
    return {x: e.gathered(rate.xreplace({x: sp.S.Zero})) for x, rate in e.rates.items()}


def positive(e: Epidemic) -> list[str]:
    """Prove that the orthant is forward invariant."""
    denominators(e)
    faces = on_faces(e)
    for x, rate in faces.items():
        if not e.signs.nonnegative(rate):
            raise OutOfReach(
                f"Where ${e.tex(x)} = 0$ its rate is ${e.tex(rate)}$, which has no evident sign."
            )
    return [
        "The rates are smooth wherever they are defined, so solutions are unique. Where one state "
        "is 0 and the others are non-negative, its rate is non-negative:",
        e.rows((rf"{{{e.tex(x)}}}'\big|_{{{e.tex(x)} = 0}}", rate) for x, rate in faces.items()),
        "So the flow never points out of the orthant, which is therefore forward invariant "
        "(Nagumo's theorem).",
    ]


def spreads(e: Epidemic, carriers: list[sp.Symbol]) -> bool:
    """Whether every state is positive at once, if any one of the ``carriers`` starts so."""
    faces = on_faces(e)
    # A conserved total is positive, so one of its states is.
    for occupied in product(carriers, *(plane.states for plane in e.conserved)):
        empty = [x for x in e.x if x not in occupied]
        while filled := [x for x in empty if e.signs.positive(faces[x], weak=empty)]:
            empty = [x for x in empty if x not in filled]
        if empty:
            return False
    return True


def bounded(e: Epidemic) -> tuple[list[str], bool]:
    """Bound one sum of states after another, each by a linear differential inequality.

    Also return whether the bounds are uniform, so that one compact set attracts all solutions.
    """
    left, proof, uniform = list(e.x), [], True
    while left:
        groups = [*([x for x in group if x in left] for group in e.groups), left, e.x]
        found = next(filter(None, (_bounded_sum(e, group, left) for group in groups)), None)
        if found is None:
            raise OutOfReach(
                f"No sum ${W}$ of {e.names(left)} was found for which {INEQUALITY} is evident."
            )
        weights, text, settles = found
        left, uniform = [x for x in left if x not in weights], uniform and settles
        proof += text
    for base in denominators(e):
        floor = _floor(e, base)
        uniform = uniform and floor
        fed = floor and _rate(e, base) != 0
        source = f"a constant ${A} > 0$" if fed else f"${A} = 0$"
        proof.append(
            f"The denominator ${D} = {e.tex(base)}$ has ${D}' = {e.tex(_rate(e, base))}$. Along a "
            rf"bounded solution ${D}' \ge {A} - {B}{D}$, with {source} and some constant ${B}$, "
            f"so ${D}$, which must start positive, does not reach 0."
        )
    proof.append("No state is negative, so each is bounded, and the solution exists for all time.")
    if uniform:
        conserved = " with the same conserved totals" if e.conserved else ""
        proof[-1] += (
            f" For large $t$ the bounds are the same for all solutions{conserved}, so one compact "
            "set, on which the rates are smooth, attracts them all."
        )
    return proof, uniform


def _rate(e: Epidemic, formula: sp.Expr) -> sp.Expr:
    return e.gathered(e.derivative(formula, e.rates))


def _floor(e: Epidemic, base: sp.Expr) -> bool:
    """Check that a denominator loses only in proportion to itself; return whether it is fed."""
    own = [x for x in e.x if base.has(x)]
    terms = e.terms(_rate(e, base))
    for part, coefficient in terms.items():
        top, bottom = sp.fraction(part)
        powers = bottom.as_powers_dict()
        order = sum(sp.degree(top, x) for x in own) - powers.pop(base, 0)
        small = order >= 1 and all(e.signs.positive(other, weak=e.x) for other in powers)
        if not (small or e.signs.nonnegative(coefficient)):
            raise OutOfReach(f"The denominator ${e.tex(base)}$ might reach 0.")
    conserved = any(plane.total == base for plane in e.conserved)
    return conserved or e.signs.positive(terms[sp.S.One])


def _bounded_sum(
    e: Epidemic, group: list[sp.Symbol], left: list[sp.Symbol]
) -> tuple[Formulas, list[str], bool] | None:
    """Drop states from a sum until it is bounded, given that all but those ``left`` are."""
    own = {x: e.terms(e.rates[x]) for x in group}
    while set(group) & set(left):
        weights = _weights(e, {x: own[x] for x in group})
        total = sp.Add(*(weight * x for x, weight in weights.items()))
        terms = e.terms(_rate(e, total))
        gains = {part: c for part, c in terms.items() if not e.signs.nonnegative(-c)}
        crowded = [x for x in group if e.signs.positive(-terms[x**2])]
        wild = [part for part in gains if part not in crowded and not _is_tame(e, part, left)]
        decay = {x: -terms[x] / weights[x] for x in group if x not in crowded}
        decay = {x: rate for x, rate in decay.items() if x in left}
        lasting = [x for x, rate in decay.items() if not e.signs.positive(rate)]
        if wild or (lasting and gains):
            fed = [x for x in group for p in wild or lasting if not e.signs.nonnegative(-own[x][p])]
            group = [x for x in group if x not in (fed or lasting or group)]
            continue
        opening = f"$${W} = {e.tex(total)}, \\qquad {W}' = {e.tex(_rate(e, total))}$$"
        if lasting:
            ending = f"So ${W}$ never increases." if terms else f"So ${W}$ is constant."
            return weights, [opening, ending], any(plane.states == group for plane in e.conserved)
        ending = _comparison(e, gains, decay, crowded, set(group) <= set(left))
        return weights, [opening, ending], True
    return None


def _is_tame(e: Epidemic, part: sp.Expr, left: list[sp.Symbol]) -> bool:
    top, bottom = sp.fraction(part)
    return not top.has(*left) and e.signs.positive(bottom, weak=e.x)


def _weights(e: Epidemic, own: dict[sp.Symbol, Terms]) -> Formulas:
    """Weight a state so that what it gains from a meeting is what another state loses by it."""
    weights: Formulas = dict.fromkeys(own, sp.S.One)
    for x, terms in own.items():
        for part, gain in terms.items():
            shares = [weights[y] * own[y][part] for y in own]
            losses = [share for share in shares if e.signs.positive(-share)]
            meeting = len(part.free_symbols) > 1 and e.signs.positive(gain)
            if meeting and losses and not e.signs.nonnegative(-sp.Add(*shares)):
                weights[x] = factored(-losses[0] / gain / (sum(s != 0 for s in shares) - 1))
    return weights


def _comparison(
    e: Epidemic, gains: Formulas, decay: Formulas, crowded: list[sp.Symbol], alone: bool
) -> str:
    least: list[sp.Expr] = []
    for rate in sorted(map(factored, decay.values()), key=sp.count_ops):
        if not any(e.signs.nonnegative(rate - other) for other in least):
            least.append(rate)
    b = ", ".join(map(e.tex, least)) or "1"
    b = rf"\min\left({b}\right)" if len(least) > 1 else b
    source = sp.Add(*(c * part for part, c in gains.items()))
    if alone and not crowded and not source.has(*e.x) and e.signs.nonnegative(source):
        a = e.tex(source)
        return (
            rf"So {INEQUALITY} with ${A} = {a}$ and ${B} = {b}$. By comparison ${W} \le "
            rf"\max({W}(0), {A}/{B})$ and $\limsup {W} \le {A}/{B}$: the region ${W} \le {A}/{B}$ "
            "is forward invariant and attracting."
        )
    reason = "Each gain is bounded, by its form or by the steps above."
    if crowded:
        squares = f"The negative square of {e.names(crowded)} outweighs any multiple of it."
        reason = f"{squares} Any other gain is bounded."
    return f"{reason} So {INEQUALITY} with ${B} = {b}$ and some constant ${A}$: ${W}$ is bounded."
