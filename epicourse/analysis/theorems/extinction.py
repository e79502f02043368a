"""Global stability of the disease-free equilibrium: infection never grows faster than there."""

from typing import NamedTuple

import sympy as sp

from ...algebra.evident import Formulas, blocks, has_firm_links, is_stable, off_diagonal
from ...algebra.factoring import factored
from ...algebra.polynomials import OutOfReach
from ...core.symbolic import jacobian
from .epidemic import Epidemic
from .threshold import R0, Threshold

BOUNDED_FOR_ALL_TIME = (
    "Every limit set consists of solutions that are bounded for all time, past and future. It is "
    "enough to show that the equilibrium is the only such solution: then it attracts, and it is "
    "stable too. (Otherwise solutions from ever nearer to it leave some small ball about it. Set "
    "their clocks to 0 as they leave: a subsequence converges to a second such solution.) So take "
    "any such solution."
)


class Ceiling(NamedTuple):
    """``total`` cannot exceed its disease-free value. ``gap`` is what its inequality drops."""

    total: sp.Expr
    gap: sp.Expr
    text: str


def require_linear_rest(e: Epidemic, t: Threshold) -> None:
    """Check that without infection the equations are linear, so that all solutions settle."""
    others = [x for x in e.x if x not in t.carriers]
    rates = [factored(e.f[x].xreplace(dict.fromkeys(t.carriers, sp.S.Zero))) for x in others]
    if jacobian(rates, others).applyfunc(factored).has(*others):
        raise OutOfReach(
            "Without infection the equations are not linear, so it is not evident that all their "
            "solutions tend to one equilibrium."
        )


def free_global(e: Epidemic, t: Threshold) -> tuple[list[str], bool]:
    """Prove global stability for R₀ < 1. Also return whether R₀ = 1 is covered."""
    require_linear_rest(e, t)
    try:
        return _by_comparison(e, t, e.f, [])
    except OutOfReach:
        if e.limiting == e.f:
            raise
    levels = [plane.equation for plane in e.settling]
    note = (
        f"It has {e.names(levels)} throughout, since any difference would grow without bound "
        "into the past. Put that in the denominators."
    )
    return _by_comparison(e, t, e.limiting, [note])


def _by_comparison(
    e: Epidemic, t: Threshold, rates: Formulas, notes: list[str]
) -> tuple[list[str], bool]:
    """Show that the carriers grow no faster than their linearisation."""
    f = {x: e.short(rate) for x, rate in rates.items()}
    marks = {x: e.marked(x, "0") for x, value in t.state.items() if e.signs.positive(value)}
    signs = e.signs.knowing({marks[x]: t.state[x] for x in marks})
    M = jacobian([f[x] for x in t.carriers], t.carriers).xreplace(t.state | marks)
    h = [factored(row - f[x]) for row, x in zip(M * sp.Matrix(t.carriers), t.carriers, strict=True)]
    ceilings = {} if all(map(signs.nonnegative, h)) else _ceilings(e, t, rates)
    room = {y: sp.Dummy() for y in ceilings}
    below = {y: marks[y] - room[y] - (c.total - y) for y, c in ceilings.items()}
    above = {marks[y]: c.total + room[y] for y, c in ceilings.items()}
    for k, (top, bottom) in enumerate(map(sp.fraction, h)):
        for rule in (below, above):
            if not signs.nonnegative(h[k]):
                h[k] = factored(top.xreplace(rule)) / bottom
        if not signs.nonnegative(h[k]):
            raise OutOfReach(
                f"It is not evident that ${e.tex(t.carriers[k])}$ grows no faster than its "
                "linearisation at the disease-free equilibrium, on a region that attracts."
            )
    meaning = {room[y]: _room(e, t, c.total) for y, c in ceilings.items()}
    proof = [" ".join([BOUNDED_FOR_ALL_TIME, *notes])]
    proof += dict.fromkeys(ceiling.text for ceiling in ceilings.values())
    proof += [
        r"The infected equations are $\mathbf x' = (\mathbf F - \mathbf V)\mathbf x - \mathbf h$, "
        r"and no entry of $\mathbf h$ is negative:",
        e.rows(
            (f"h_{{{e.tex(x)}}}", entry.xreplace(meaning))
            for x, entry in zip(t.carriers, h, strict=True)
        ),
    ]

    def impossible(block: list[sp.Symbol]) -> str | None:
        """Say why h cannot stay 0 while the states of this block are positive."""
        weak = [x for x in (*e.x, *room.values()) if x not in block]
        for x, entry in zip(t.carriers, h, strict=True):
            name = f"h_{{{e.tex(x)}}}"
            if signs.positive(entry, weak):
                return f"{e.names(block)} would be positive, and so would ${name}$"
            for y, ceiling in ceilings.items():
                forced = signs.positive(entry, set(weak) - {room[y]}) and ceiling.total == y
                if forced and signs.positive(ceiling.gap, set(weak) - {y}):
                    return (
                        f"{e.names(block)} would be positive, so that ${name} = 0$ keeps "
                        f"${e.tex(y)} = {e.tex(marks[y])}$, although then ${{{e.tex(y)}}}' < 0$"
                    )
        return None

    reasons = [impossible([t.carriers[i] for i in rows]) for rows in blocks(M)]
    links = [M[i, j] for a in blocks(M) for i in a for j in range(M.rows) if j not in a]
    at_one = has_firm_links(M, signs) and not any(links) and None not in reasons
    return proof + _lasalle(e, t, [r for r in reasons if r] if at_one else []), at_one


def _level(e: Epidemic, t: Threshold, total: sp.Expr) -> sp.Expr:
    """Return the disease-free value of a sum of states, in symbols such as S⁰."""
    return total.xreplace({x: e.marked(x, "0") if v != 0 else v for x, v in t.state.items()})


def _room(e: Epidemic, t: Threshold, total: sp.Expr) -> sp.Symbol:
    """Return a symbol that reads as the disease-free value of a sum, less that sum."""
    terms = (_level(e, t, total), *(x for x in e.x if total.has(x)))
    return sp.Symbol(rf"{{\left({' - '.join(map(e.tex, terms))}\right)}}")


def _lasalle(e: Epidemic, t: Threshold, reasons: list[str]) -> list[str]:
    ending = (
        r"With $\mathbf x = 0$ the other equations are linear, with the stable matrix found above, "
        "and their only solution that is bounded for all time is the equilibrium."
    )
    endings = [ending] if t.rest.rows else []
    if not reasons:
        return [
            r"So $\mathbf x' \le (\mathbf F - \mathbf V)\mathbf x$. That matrix is stable and has "
            r"no negative entry off its diagonal, so by comparison $\mathbf x$ decays "
            r"exponentially. As it is bounded in the past, $\mathbf x = 0$. The case "
            r"$\mathcal R_0 = 1$ is not decided.",
            *endings,
        ]
    function = [
        r"By the Perron–Frobenius theorem there is a row $\mathbf c > 0$ with $\mathbf c(\mathbf F "
        r"- \mathbf V) \le 0$. So $\mathcal L = \mathbf c\,\mathbf x$ has $\mathcal L' \le "
        r"-\mathbf c\,\mathbf h \le 0$."
    ]
    if t.weights:
        L = sp.Add(*(c * x for c, x in zip(t.weights, t.carriers, strict=True)))
        rate = e.tex((R0**t.power - 1) * t.growth) + r" - \mathbf c\,\mathbf h"
        function = [
            r"Weight the infected states by a positive row $\mathbf c$:",
            e.rows([(r"\mathcal L = \mathbf c\,\mathbf x", L), (r"\mathcal L'", rate + r" \le 0")]),
        ]
    return [
        *function,
        r"As $\mathcal L$ is monotone and bounded, it is constant on the set of limit points for "
        r"$t \to -\infty$, which is invariant (LaSalle's argument). So $\mathbf h = 0$ there, and "
        r"then $\mathbf x = 0$. Otherwise, since the linear equations hold there, "
        + "; or ".join(reasons)
        + r". So $\mathcal L$ tends to 0 in the past and never rises, and $\mathbf x = 0$ always.",
        *endings,
    ]


def _ceilings(e: Epidemic, t: Threshold, f: Formulas) -> dict[sp.Symbol, Ceiling]:
    """Bound susceptible classes by their disease-free values, directly or through a total."""
    occupied = [y for y in f if e.signs.positive(t.state[y])]
    found = _compared(e, t, f, {y: y for y in occupied})
    for group in e.groups:
        own, total = [x for x in group if t.state[x] != 0], sp.Add(*group)
        if set(own) <= set(found) or not set(own) <= set(occupied):
            continue
        y = own[0]
        whole = _compared(e, t, f, {y: total})
        if len(own) == 1 or not whole:
            found |= whole
            continue
        # Those who return to a class are at most the whole population less that class.
        room = total.xreplace(t.state).xreplace(e.lumps) - total
        raised = {y: f[y] + e.return_rate(f[y], set(group) - {y}) * room}
        opening = whole[y].text + " So it also obeys"
        found = _compared(e, t, f | raised, {y: y}, opening, r"\le") | found
    return found


def _compared(
    e: Epidemic,
    t: Threshold,
    f: Formulas,
    totals: Formulas,
    opening: str = "It obeys",
    relation: str = "=",
) -> dict[sp.Symbol, Ceiling]:
    """Keep the ``totals`` that grow no faster than a stable cooperative linear system."""
    if not totals:
        return {}
    state = {x: value.xreplace(e.lumps) for x, value in t.state.items()}
    rates = [e.derivative(total, f) for total in totals.values()]
    A = jacobian(rates, list(totals)).xreplace(state).applyfunc(factored)
    linear = A * sp.Matrix([total - total.xreplace(state) for total in totals.values()])
    gaps = dict(zip(totals, map(e.gathered, linear - sp.Matrix(rates)), strict=True))
    if failed := [y for y in totals if not e.signs.nonnegative(gaps[y])]:
        return _compared(e, t, f, {y: s for y, s in totals.items() if y not in failed})
    if not (all(map(e.signs.nonnegative, off_diagonal(A))) and is_stable(A, e.signs)):
        return {}
    rows = -A * sp.Matrix([_room(e, t, total) for total in totals.values()])
    lines = [
        (f"({e.tex(total)})'" if total.is_Add else f"{{{e.tex(y)}}}'", row - gaps[y])
        for (y, total), row in zip(totals.items(), rows, strict=True)
    ]
    bounds = [sp.Le(total, _level(e, t, total), evaluate=False) for total in totals.values()]
    text = (
        f"{opening}\n\n{e.rows(lines, relation)}\n\nCompare this with the stable linear system "
        "that is left without the losses. An excess over the disease-free value would have to "
        f"grow without bound into the past, so {e.names(bounds)} at all times."
    )
    return {y: Ceiling(total, gaps[y], text) for y, total in totals.items()}
