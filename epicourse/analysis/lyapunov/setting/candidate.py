"""Read a candidate function and a region, with every decimal as the fraction written."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ....core import checks
from ....core.errors import EpicourseError
from ....core.model import Model
from ....core.parser import TIME, canonical, parse
from ....core.symbolic import exact

DECIMAL = re.compile(r"(?<![\w.])(?:\d+\.\d*|\.\d+|\d+(?=[eE]))(?:[eE][+-]?\d{1,3})?(?![\w.])")
REGIONS = 'Give bounds, as in {"x": (-1, 1)}, or inequalities, as in "x^2 + y^2 < 1".'


def star(model: Model, state: sp.Symbol) -> sp.Symbol:
    """Return the symbol for a coordinate of the equilibrium, such as ``S_star``."""
    name = f"{state}_star"
    return sp.Symbol(f"{name}_" if name in model.symbols else name)


def volterra(u: sp.Expr, at_rest: sp.Expr) -> sp.Expr:
    """Return u - u* - u* log(u/u*)."""
    return u - at_rest - at_rest * sp.log(u / at_rest)


def block(u: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Return the term of a Lyapunov function that ``u`` names, about the equilibrium ``point``.

    A power names that power of the distance. A state names Volterra's function or, if it is 0 at
    the equilibrium, itself.
    """
    base, power = u.as_base_exp()
    rest = base.xreplace(point)
    return (base - rest) ** power if power > 1 or rest == 0 else volterra(u, rest)


def read_formula(model: Model, source: Any, where: str) -> sp.Expr:
    """Return a formula in states, parameters and starred states."""
    stars = {x: star(model, x) for x in model.state_symbols}
    names = [*model.symbols, *map(str, stars.values()), "volterra"]
    formula = parse(source, names, where)  # any complaint quotes the text as it was typed
    if isinstance(source, str):
        formula = parse(DECIMAL.sub(lambda m: f"({sp.Rational(m[0])})", source), names, where)
    own = formula.free_symbols & set(model.symbols.values())
    formula = exact(formula.xreplace({symbol: model.parse(symbol) for symbol in own}))
    formula = formula.replace(
        lambda part: isinstance(part, AppliedUndef) and part.name == "volterra",
        lambda part: volterra(part.args[0], part.args[0].xreplace(stars)),
    )
    if formula.has(TIME, AppliedUndef) or formula.free_symbols - own & {sp.Symbol("volterra")}:
        raise EpicourseError(
            f"{where} must be a function of the present state alone, without `t`. Write products "
            "with `*`, and Volterra's function as `volterra(S)`."
        )
    return formula


def read_region(model: Model, region: Any) -> list[sp.Expr]:
    """Return the expressions that are positive inside the region."""
    if region is None:
        return []
    if isinstance(region, Mapping):
        return [edge for item in region.items() for edge in _bounds(model, *item)]
    listed = region if isinstance(region, list | tuple) else [region]
    return [edge for inequality in listed for edge in _inequality(model, inequality)]


def read_inequalities(text: str, read: Callable[[str], sp.Expr]) -> list[sp.Rel]:
    """Return each inequality of a chain such as 0 < p ≤ 1, with its larger side on the left."""
    pieces = re.split(r"([<>]=?)", text.replace("≤", "<=").replace("≥", ">="))
    links = zip(pieces[::2], pieces[1::2], pieces[2::2], strict=False)
    relations = (sp.Rel(read(a), read(b), sign, evaluate=False) for a, sign, b in links)
    return [r.reversed if "<" in r.rel_op else r for r in relations]


def _bounds(model: Model, name: Any, ends: Any) -> list[sp.Expr]:
    x = model.symbols[checks.one_of(canonical(name), model.states, "a state of this model")]
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise EpicourseError(f"The bounds of `{x}` in `region` must be a pair. {REGIONS}")
    return [
        side * (x - _side(model, end))
        for side, end in zip((1, -1), ends, strict=True)
        if end is not None and end not in (-side * sp.oo, -side * float("inf"))
    ]


def _inequality(model: Model, inequality: Any) -> list[sp.Expr]:
    if isinstance(inequality, sp.Rel) and hasattr(inequality, "gts"):
        return [_side(model, inequality.gts - inequality.lts)]
    text = inequality if isinstance(inequality, str) else ""
    if not (relations := read_inequalities(text, lambda side: _side(model, side))):
        raise EpicourseError(f"`region` cannot be read. {REGIONS}")
    return [relation.lhs - relation.rhs for relation in relations]


def _side(model: Model, source: Any) -> sp.Expr:
    """Read one side of an inequality. Constants such as pi are taken to 16 digits."""
    formula = read_formula(model, source, "`region`")
    formula = formula.replace(
        lambda e: e.is_number and not e.is_Rational, lambda e: exact(float(e))
    )
    if not formula.is_polynomial(*model.state_symbols):
        raise EpicourseError(f"`region` must be bounded by polynomials in the states. {REGIONS}")
    return formula
