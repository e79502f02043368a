"""The times at which a model's forcing switches, for the solvers to land on.

A switch that is linear in t, such as ``step(t - 30)``, is solved for. Any other, such as the school
terms ``step(sin(2*pi*t))``, is searched for, since a step could stride over it and see nothing.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import sympy as sp

from ..core.checks import Array
from ..core.model import Model
from ..core.parser import TIME
from .codegen import Compiled, compile_for

SAMPLES = 2**16


class _Switches(NamedTuple):
    solved: Compiled | None
    searched: list[Callable[..., Array]]


def has_switches(model: Model) -> bool:
    """Tell whether the right-hand side switches at times that do not depend on the state."""
    return any(_switches(model))


def switch_times(model: Model, start: float, end: float) -> Array:
    """Return the switches strictly between two times, in order."""
    solved, searched = _switches(model)
    if not (solved or searched):
        return np.empty(0)
    p = model.parameter_array()
    found = [solved(0.0, np.zeros(solved.inputs), p)] if solved else []
    found += [_sign_changes(function, p, start, end) for function in searched]
    times = np.unique(np.concatenate(found))
    return times[(times > start) & (times < end)]


def _switches(model: Model) -> _Switches:
    return model.cached("switches", lambda: _build(model))


def _build(model: Model) -> _Switches:
    whole = sp.Tuple(*model.rhs.values())
    jumps = {term.args[0] for term in whole.atoms(sp.Heaviside, sp.sign)}
    corners = {term.args[0] - term.args[1] for term in whole.atoms(sp.Min, sp.Max)}
    times, searched = set(), []
    for argument in sorted(jumps | corners, key=str):
        if not argument.has(TIME) or argument.has(*model.state_symbols):
            continue
        if argument.atoms(sp.core.function.AppliedUndef):
            continue
        slope = argument.diff(TIME)
        if slope.has(TIME):
            modules = ["scipy", "numpy"]
            searched.append(sp.lambdify([TIME, *model.values], argument, modules, dummify=True))
        elif slope != 0 and argument in jumps:
            times.add(-argument.subs(TIME, 0) / slope)
    return _Switches(compile_for(model, sorted(times, key=str)) if times else None, searched)


def _sign_changes(function: Callable[..., Array], p: Array, start: float, end: float) -> Array:
    """Bracket the changes of sign on a fine grid, and bisect them all at once."""
    with np.errstate(all="ignore"):
        grid = np.linspace(start, end, SAMPLES + 1)
        above = function(grid, *p) > 0
        places = np.flatnonzero(above[:-1] != above[1:])
        low, high = grid[places], grid[places + 1]
        for _ in range(44 if places.size else 0):
            middle = (low + high) / 2
            same = (function(middle, *p) > 0) == above[places]
            low, high = np.where(same, middle, low), np.where(same, high, middle)
    margin = 1e-12 * end  # a switch at either end of the run is none
    return np.asarray(high[(high > start + margin) & (high < end - margin)])
