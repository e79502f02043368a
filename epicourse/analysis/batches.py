"""Evaluate a list of expressions at many states at once.

NumPy does this, because the solvers' compiled code would need numba, which is slow to load.
"""

from collections.abc import Callable, Iterable

import numpy as np
import sympy as sp

from ..core.checks import Array
from ..core.model import Model

Batch = Callable[[Array, Array], Array]
SWITCHES = (sp.Abs, sp.Min, sp.Max, sp.Heaviside, sp.sign)


def batched(model: Model, expressions: Iterable[sp.Expr]) -> Batch:
    """Return a function of a state and the parameter array, or of many, one a row.

    Undefined values come back as NaN.
    """
    symbols = [*model.state_symbols, *model.values]
    plain = {symbol: sp.Symbol(f"x_{k}") for k, symbol in enumerate(symbols)}
    written = sp.Tuple(*expressions)
    # NumPy takes no root or logarithm of a very long integer.
    constants = {e: e.evalf(17) for e in written.atoms(sp.Pow, sp.log) if e.is_number}
    formulas = list(written.xreplace(plain | constants | {sp.zoo: sp.nan}))
    function = sp.lambdify(list(plain.values()), formulas, ["scipy", "numpy"], docstring_limit=0)

    def evaluate(states: Array, parameters: Array) -> Array:
        result = np.empty((*states.shape[:-1], len(formulas)))
        with np.errstate(all="ignore"):
            for k, column in enumerate(function(*states.T, *parameters.T)):
                result[..., k] = column
        return result

    return evaluate


def slopes(model: Model, states: Array, parameters: Array) -> Array:
    """Return the Jacobian matrix at each state."""
    function = model.cached("batched jacobian", lambda: batched(model, model.jacobian()))
    return function(states, parameters).reshape(len(states), len(model.states), len(model.states))
