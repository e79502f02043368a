"""Write out each step of a proof as Markdown with LaTeX."""

from collections.abc import Iterable, Sequence
from typing import Any

import sympy as sp

from ...algebra.polynomials import degree, variables
from ...core.model import Model
from ...core.report import latex
from .certificates.signs import Signed
from .certificates.space import Edge, Space
from .certificates.zeros import Branch
from .positivity import Positivity
from .setting.candidate import star

LINE = 170  # characters of LaTeX that fit on one line
MAX_TERMS = 24


def listed(items: Iterable[str]) -> str:
    """Join with commas and a last "and"."""
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


def formula(expression: sp.Expr, model: Model) -> str:
    """Typeset a formula with stars for the equilibrium, and long fractions as decimals."""
    names: dict[sp.Expr, sp.Expr] = {
        star(model, x): sp.Symbol(f"{x}^*") for x in model.state_symbols
    }
    names |= {r: sp.Float(r) for r in expression.atoms(sp.Rational) if r.q > 20 or abs(r.p) > 1e6}
    return latex(expression.xreplace(names), model).replace(r"\log", r"\ln")


def coordinates(point: Sequence[Any], space: Space, digits: int = 5) -> str:
    """Typeset a point as (S, I) = (100, 2)."""
    values = ", ".join(latex(value, digits=digits) for value in space.rounded(point).values())
    names = ", ".join(map(space.tex, space.x))
    return f"({names}) = ({values})" if space.n > 1 else f"{names} = {values}"


def setting(space: Space, level: float | None) -> str:
    """Say what the equilibrium, the region and the variables are. A ``level`` is the last edge."""
    system = space.system
    edges = [f"${_inequality(edge, space)}$" for edge in space.edges]
    if level:
        edges[-1] = f"$V < {latex(level)}$"
    text = f"Equilibrium: ${coordinates(space.centre, space)}$. "
    text += f"Region: {', '.join(edges) or 'all of space'}."
    if scaled := [space.tex(x) for x, on in zip(space.x, space.scaled, strict=True) if on]:
        x = scaled[0]
        text += rf" A tilde divides by the equilibrium value: $\tilde{{{x}}} = {x}/{{{x}}}^*$."
    if aside := [f"${space.tex(y)}$" for y in (*system.followers, *system.totals)]:
        text += f" Set aside, as the other states do not depend on them: {', '.join(aside)}."
    return text


def positive(proof: Positivity, space: Space, shifted: bool) -> str:
    """Show V as a sum of parts that are at least 0."""
    terms, under = proof.rest.lines(space)
    if under:
        terms = [rf"\frac{{{' + '.join(terms)}}}{{{under}}}"]
    reasons = [*(p.reason for p in proof.pieces), *proof.rest.certificate.reasons(space)]
    left = "V - V(x^*)" if shifted else "V"
    return (
        equation(left, [*(piece.tex for piece in proof.pieces), *terms], "+")
        + f"\n\n{_reasons(reasons)} The terms vanish together only at the equilibrium."
    )


def decreasing(proof: Signed, space: Space) -> str:
    """Show V̇ as minus a sum of parts that are at least 0."""
    terms, under = proof.lines(space)
    if not terms:
        return r"$$\dot V = 0$$" + "\n\nSo $V$ is constant along every solution."
    left = rf"\left({under}\right)\dot V" if under else r"\dot V"
    reasons = _reasons(proof.certificate.reasons(space))
    factor = r" The factor before $\dot V$ is positive." if under else ""
    rounded = " The check is exact; only the display is rounded." if "." in "".join(terms) else ""
    return f"{equation(left, terms, '-')}\n\n{reasons}{factor}{rounded}"


def branches(found: Sequence[Branch], space: Space) -> str:
    """Typeset a union of branches."""
    texts = [branch.tex(space) for branch in found]
    return " or ".join(f"${text}$" for text in texts) if all(texts) else "the whole region"


def _inequality(edge: Edge, space: Space) -> str:
    rising = space.sign(edge.poly.LC) > 0
    sign = (">" if rising else "<") if edge.strict else r"\ge" if rising else r"\le"
    poly = edge.poly if rising else -edge.poly
    bound = -poly.coeff(1)
    left, (i, *more) = poly + space.ring(bound), variables(poly)
    if not more and degree(poly) == 1:  # a bound on one state reads best in its own units
        left, bound = space.x[i], bound * space.scale[i]
    return f"{space.tex(left)} {sign} {space.tex(space.numbers.shown(bound))}"


def _reasons(reasons: Sequence[str]) -> str:
    return f"The signs follow from: {'; '.join(dict.fromkeys(reasons)) or 'the constants'}."


def equation(left: str, terms: Sequence[str], sign: str) -> str:
    """Display a sum, over several lines if it is long."""
    if len(terms) > MAX_TERMS:
        more = len(terms) - MAX_TERMS
        terms = [*terms[:MAX_TERMS], rf"\text{{{more} more terms of these kinds}}"]
    lines = [("-" if sign == "-" else "") + terms[0]]
    for term in terms[1:]:
        if len(lines[-1]) + len(term) > LINE:
            lines.append(rf"\quad {sign} {term}")
        else:
            lines[-1] += f" {sign} {term}"
    if len(lines) == 1:
        return f"$${left} = {lines[0]}$$"
    body = r" \\ &".join(lines)
    return rf"$$\begin{{aligned}} {left} &= {body} \end{{aligned}}$$"
