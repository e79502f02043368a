"""Stability of a positive equilibrium, whatever its coordinates are."""

from contextlib import suppress

import sympy as sp

from ....algebra.evident import MAX_BLOCK, Signs, blocks, has_firm_links, hurwitz
from ....algebra.factoring import factored
from ....algebra.polynomials import OutOfReach
from ....core.symbolic import jacobian
from ...lyapunov import working
from ...lyapunov.certificates.certificate import Mean, Square, Term, monomial
from ...lyapunov.certificates.zeros import is_only_centre, zero_set
from ...lyapunov.lasalle import invariance
from ...lyapunov.setting.candidate import block
from ..epidemic import Epidemic
from ..extinction import require_linear_rest
from ..feasibility import spreads
from ..threshold import Threshold
from .starred import Starred, descriptions
from .symbolic_weights import StarredSpace, Weighted, certified

MAX_SHOWN = 60  # operations in a formula that is displayed


def by_lyapunov(e: Epidemic, t: Threshold) -> list[str]:
    """Prove that a positive equilibrium is stable, and attracts every positive solution."""
    M = t.F - t.V
    if not (has_firm_links(M, e.signs) and len(blocks(M)) == 1 and spreads(e, t.carriers)):
        raise OutOfReach(
            "It is not evident that infection in one class reaches all the others, as it does "
            "not when there are several strains."
        )
    require_linear_rest(e, t)
    for starred in descriptions(e):
        states = list(starred.f)
        if not (carriers := [x for x in states if x in t.carriers]):
            continue
        totals = [sp.Add(*(x for x in group if x in states)) for group in e.groups]
        sums = [*states, *(total for total in totals if total.is_Add)]
        for logarithmic, squared in ((states, []), (carriers, sums)):
            with suppress(OutOfReach):
                if proof := _attempt(e, starred, logarithmic, squared):
                    return proof
    raise OutOfReach(
        "Sums of Volterra's functions and squares, of states and of totals, were tried. No "
        "weights were found for which the derivative is evidently at most 0 and LaSalle's step "
        "succeeds."
    )


def _attempt(
    e: Epidemic, starred: Starred, logarithmic: list[sp.Symbol], squared: list[sp.Expr]
) -> list[str] | None:
    """Try Volterra's functions of some states, with any of the squares of some sums."""
    space = StarredSpace(e, starred)
    distances = [u - u.xreplace(e.stars) for u in squared]
    found = certified([block(x, e.stars) for x in logarithmic], distances, space)
    if found is None:
        return None
    shown = [rf"\Phi({e.tex(x)})" for x in logarithmic] + [_square(z, e) for z in distances]
    offered = zip(found.weights, [*logarithmic, *squared], shown, strict=True)
    used = [(w, u, text) for w, u, text in offered if w != 0]
    definite = jacobian([u for _, u, _ in used], space.x).rank() == space.n
    if not definite or not all(Signs().positive(w) for w, _, _ in used):
        return None
    terms, lines = _gathered(found, space)
    zeros = zero_set(terms, space)
    ending = r"So $\mathcal L' = 0$ only at the equilibrium."
    if not is_only_centre(zeros, space):
        attracts, steps = invariance(zeros, space)
        ending = rf"So $\mathcal L' = 0$ only where {working.branches(zeros, space)}. {steps}"
        if not attracts:
            return None
    pieces = [_factor(w, space) + text for w, _, text in used]
    reason = "No term is positive."
    if any(isinstance(p, Mean) and not _is_square(p) for term in terms for p in term.parts):
        reason = (
            "In each sum of ratios their geometric mean, weighted by their coefficients, is 1. By "
            "the inequality of arithmetic and geometric means that bracket is at least 0, and is 0 "
            "only if every ratio in it is 1."
        )
    return [
        *_setting(e, starred),
        r"With $\Phi(u) = u - u^* - u^* \ln(u/u^*)$, which is positive for $u \ne u^*$, let",
        working.equation(r"\mathcal L", pieces, "+"),
        "This is positive except at the equilibrium. Differentiate, and replace the parameters as "
        "above:",
        working.equation(r"\mathcal L'", lines, "-"),
        f"{reason} {ending}",
        *_conclusion(e, starred),
    ]


def _gathered(found: Weighted, space: StarredSpace) -> tuple[list[Term], list[str]]:
    """Join the terms that differ only in their parameters, and typeset them."""
    sizes: dict[str, tuple[Term, sp.Expr]] = {}
    for term in found.certificate.terms:
        states, parameters = space.parted(term.powers)
        plain = Term(sp.QQ.one, states, term.parts)
        size = sp.QQ.to_sympy(term.coefficient) * monomial(space, parameters)
        key = str(plain.poly(space))
        sizes[key] = plain, size + sizes.get(key, (plain, 0))[1]
    lines = []
    for term, size in sorted(sizes.values(), key=lambda pair: len(pair[0].poly(space))):
        front = size * monomial(space, term.powers) / space.written(found.bottom)
        (part,) = term.parts or (None,)
        text = ""
        if isinstance(part, Mean) and _is_square(part):
            first = min(part.weights)
            ratio = monomial(space, first) / monomial(space, part.centre)
            top, bottom = sorted(sp.fraction(ratio), key=lambda side: not side.has(*space.x))
            front *= part.weights[first] * monomial(space, part.centre) / (top * bottom)
            text = _square(top - bottom, space.epidemic)
        elif isinstance(part, Mean):
            front, text = front * monomial(space, part.centre), part.tex(space)
        elif isinstance(part, Square):
            text = _square(sp.expand(space.written(part.base)), space.epidemic)
        lines.append(_factor(front, space) + text or "1")
    return [term for term, _ in sizes.values()], lines


def _is_square(mean: Mean) -> bool:
    """Whether it is a multiple of u/v + v/u - 2, which reads best as (u - v)²/(u v)."""
    return len(mean.weights) == 2 and len(set(mean.weights.values())) == 1


def _square(base: sp.Expr, e: Epidemic) -> str:
    return rf"\left({e.tex(base)}\right)^2"


def _factor(value: sp.Expr, space: StarredSpace) -> str:
    value = space.starred.brief(value)
    text = space.epidemic.tex(value)
    if value.xreplace(space.epidemic.lumps).is_Add and value not in space.epidemic.named():
        text = rf"\left({text}\right)"
    return "" if value == 1 else text + r"\,"


def _setting(e: Epidemic, starred: Starred) -> list[str]:
    text = []
    if starred.planes:
        levels = [plane.equation for plane in starred.planes]
        text.append(f"Take first the solutions that have the limiting total {e.names(levels)}.")
    if gone := [x for x in e.x if x not in starred.f and x not in starred.followers]:
        text.append(f"Eliminate {e.names(gone)}, since the total equals that of the equilibrium.")
    if starred.followers:
        text.append(f"Set aside {e.names(starred.followers)}, on which the rest do not depend.")
    text.append("A star marks the equilibrium, at which the equations say that")
    pairs = [(starred.plain(p), factored(starred.plain(v))) for p, v in starred.removed.items()]
    return [" ".join(text), e.rows((e.tex(factored(p)), value) for p, value in pairs)]


def _conclusion(e: Epidemic, starred: Starred) -> list[str]:
    text = (
        "If infection is present at the start, every state is positive at all later times, since "
        "one empty state after another has a positive rate. The solution is bounded, and so is "
        r"$\mathcal L$, which keeps the infection away from 0. The limit set is invariant, so "
        "every state is positive on it too. By Lyapunov's theorem and LaSalle's principle the "
        "equilibrium is stable and attracts the solution."
    )
    if starred.followers:
        text += (
            " Each state that was set aside obeys a stable linear equation whose input converges, "
            "so it converges too."
        )
    if not starred.planes:
        return [text]
    return [
        text,
        "The totals of any other solution converge exponentially. So the equilibrium is "
        "asymptotically stable among all solutions, and every limit set lies in the part already "
        "treated. If a limit set holds a point with infection, it holds the equilibrium, and the "
        "solution converges to that. If it held none, the solution would tend to the disease-free "
        r"equilibrium. That is impossible for $\mathcal R_0 > 1$: near it $\mathbf c\,\mathbf x$ "
        r"grows, where $\mathbf c > 0$ is the left Perron vector of $\mathbf F - \mathbf V$.",
    ]


def by_hurwitz(e: Epidemic) -> list[str]:
    """Prove that the eigenvalues at a positive equilibrium have negative real parts."""
    for starred in descriptions(e):
        x = list(starred.f)
        if len(x) > MAX_BLOCK:
            continue
        J = jacobian(list(starred.f.values()), x).xreplace(e.stars)
        J, lines = J.xreplace(starred.removed).applyfunc(factored), []
        for name, value in hurwitz(J):
            if not Signs().positive(value):
                break
            terms = max(len(sp.Add.make_args(part)) for part in sp.Mul.make_args(value))
            shown = starred.brief(value) if terms <= MAX_SHOWN else None
            if shown is None or sp.count_ops(shown) > MAX_SHOWN:
                shown = rf"\text{{a quotient of sums of up to {terms} terms, all positive}}"
            lines.append((name, shown))
        else:
            aside = "The states and totals that were left out add negative eigenvalues. "
            return [
                *_setting(e, starred),
                f"So the Jacobian matrix for {e.names(x)} is",
                f"$${e.tex(J.applyfunc(starred.brief))}$$",
                r"Let $\mathrm a_k$ be the coefficients of its characteristic polynomial after the "
                r"leading 1, and $\Delta_k$ the Hurwitz minors. Then",
                e.rows(lines),
                "All are positive, so every eigenvalue has a negative real part, by Liénard and "
                f"Chipart's form of the Routh–Hurwitz criterion. {aside if x != e.x else ''}The "
                "claim follows by linearisation.",
            ]
    raise OutOfReach(
        f"The Routh–Hurwitz conditions, which are tried on up to {MAX_BLOCK} coupled states, are "
        "not evident."
    )
