"""Solve for a state of rest in symbols, as far as one would by hand."""

from collections.abc import Iterator

import sympy as sp

from ..formulas import factorised

Formulas = dict[sp.Symbol, sp.Expr]
MAX_FORMULA = 400  # operations; beyond this a state is found numerically


def closed_forms(equations: list[sp.Expr], unknowns: list[sp.Symbol]) -> Iterator[Formulas]:
    """Yield the isolated solutions that factoring and elimination reach.

    Unlike a general solver, this always ends quickly.
    """
    if sum(map(sp.count_ops, equations)) > MAX_FORMULA + 20 * len(unknowns):
        return
    tops = [top for e in equations if (top := sp.expand(sp.numer(sp.together(e)))) != 0]
    if not tops or not unknowns:
        yield from [] if tops or unknowns else [{}]
        return
    first = min(tops, key=lambda top: (len(top.free_symbols & set(unknowns)), sp.count_ops(top)))
    tops.remove(first)
    for power in sp.Mul.make_args(factorised(first)):
        for x, value in _roots(power.as_base_exp()[0], unknowns):
            remaining = [top.xreplace({x: value}) for top in tops]
            for found in closed_forms(remaining, [u for u in unknowns if u != x]):
                solved = value.xreplace(found)
                if not solved.has(sp.nan, sp.zoo, sp.I):
                    yield found | {x: factorised(solved)}


def _roots(factor: sp.Expr, unknowns: list[sp.Symbol]) -> list[tuple[sp.Symbol, sp.Expr]]:
    """Solve for an unknown that occurs linearly; or the only one, if squared or in a function."""
    present = [x for x in unknowns if factor.has(x)]
    if linear := [x for x in present if not factor.diff(x).has(x)]:
        x = min(linear, key=lambda x: factor.diff(x).has(*unknowns))
        return [(x, -factor.subs(x, 0) / factor.diff(x))]
    if len(present) != 1:
        return []
    (x,), y = present, sp.Dummy()
    if (quadratic := factor.as_poly(x)) is not None and quadratic.degree() == 2:
        a, b, c = quadratic.all_coeffs()
        root = sp.sqrt(factorised(b) ** 2 - 4 * a * c)
        return [(x, (-b + root) / (2 * a)), (x, (-b - root) / (2 * a))]
    for call in sorted(factor.atoms(sp.exp, sp.log, sp.Pow), key=str):
        if not (masked := factor.xreplace({call: y})).has(x):
            equations = (_inverted(call, value, x) for _, value in _roots(masked, [y]))
            tops = (sp.numer(sp.together(equation)) for equation in equations)
            return [found for top in tops for found in _roots(top, [x])]
    return []


def _inverted(call: sp.Expr, value: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Return what vanishes where an exponential, a logarithm or a power has this value."""
    if isinstance(call, sp.log):
        return call.args[0] - sp.exp(value)
    base, exponent = call.as_base_exp()
    if exponent.has(x):
        return sp.S.One if base.has(x) else exponent * sp.log(base) - sp.log(value)
    return base - value ** (1 / exponent)
