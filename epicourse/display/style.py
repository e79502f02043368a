"""One look for the whole course: colours, sizes and labels."""

import re
import sys
from functools import lru_cache
from itertools import chain, cycle
from typing import Any

import matplotlib as mpl
import sympy as sp
from cycler import cycler
from matplotlib.mathtext import MathTextParser

from ..core.model import Model
from ..core.report import latex

# Okabe and Ito's colour-blind-safe palette, continued with colours from Paul Tol's "muted" one.
BLUE, RED, GREEN, ORANGE, PINK, SKY = (
    "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9",
)  # fmt: skip
INDIGO, WINE, OLIVE, DARK, GREY = "#332288", "#882255", "#999933", "#333333", "#888888"
PALETTE = (BLUE, RED, GREEN, ORANGE, PINK, SKY, INDIGO, WINE, OLIVE, DARK)
_COMPARTMENTS = dict(zip("SIREAVHUPD", PALETTE, strict=True)) | {"x": BLUE, "y": RED, "z": GREEN}

STYLE: dict[Any, Any] = {
    "figure.figsize": (7.0, 3.8),
    "figure.dpi": 100,
    "figure.facecolor": "white",  # opaque, so that black labels can be read in a dark theme
    "figure.constrained_layout.use": True,
    "savefig.facecolor": "white",
    "font.size": 10.5,
    "axes.facecolor": "white",
    "axes.edgecolor": "#555555",
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-4, 6),
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": False,
    "grid.color": "#ebebeb",
    "lines.linewidth": 2.0,
    "lines.markersize": 5,
    "legend.fontsize": 9.5,
    "legend.framealpha": 0.85,
    "legend.edgecolor": "none",
    "xtick.labelsize": 9.5,
    "ytick.labelsize": 9.5,
}


def use_style() -> None:
    """Give all later figures the look of the course.

    Examples
    --------
    >>> import matplotlib
    >>> with matplotlib.rc_context():
    ...     ec.use_style()
    ...     print(matplotlib.rcParams["figure.facecolor"])
    white
    """
    if "ipykernel" in sys.modules:
        # A notebook's backend applies settings of its own as it loads, so let it go first.
        import matplotlib.pyplot as plt

        plt.switch_backend(mpl.get_backend())
    mpl.rcParams.update(STYLE)


def colour(state: str, model: Model | None = None) -> str:
    """Return the colour of a compartment, which is the same all through the course.

    S, E, I, A, R, V, H, U, P and D have fixed colours. For any other name, give the ``model`` to
    get the colour that sets it apart from that model's other states.

    Examples
    --------
    >>> ec.colour("I")
    '#D55E00'
    """
    if model is not None and state in model.states:
        return colours(model)[state]
    name = str(state)
    return _COMPARTMENTS.get(name[:1], PALETTE[sum(map(ord, name)) % len(PALETTE)])


def colours(model: Model, others: tuple[str, ...] = ()) -> dict[str, str]:
    """Return a colour for each state and then for ``others``; the first ten all differ."""
    names = list(dict.fromkeys([*model.states, *others]))
    chosen: dict[str, str] = {}
    for length in (None, 1):  # I has the first claim on its colour, and I_1 or Ia the second
        for name in model.states:
            fixed = _COMPARTMENTS.get(name[:length])
            if fixed and name not in chosen and fixed not in chosen.values():
                chosen[name] = fixed
    spare = chain([c for c in PALETTE if c not in chosen.values()], cycle(PALETTE))
    return {name: chosen.get(name) or next(spare) for name in names}


def time_label(model: Model) -> str:
    """Return the label of a time axis, with the model's unit."""
    unit = model.time_unit
    plural = (
        unit + "s" if unit in ("second", "minute", "hour", "day", "week", "month", "year") else unit
    )
    return f"time ({plain(plural)})" if unit else "time $t$"


def parameter_label(model: Model, name: str) -> str:
    """Return the label of a parameter's axis, with its meaning and unit."""
    info = model.parameter_info[name]
    unit = f" ({plain(info.unit)})" if info.unit else ""
    meaning = f"{plain(info.meaning)}, " if info.meaning else ""
    return f"{meaning}{typeset(name, model)}{unit}"


def constant_label(model: Model, name: str) -> str:
    """Return the symbol of a parameter, or of a state's initial value."""
    return f"{typeset(name, model)}(0)" if name in model.states else typeset(name, model)


def plain(text: object) -> str:
    """Keep a model's own words from being read as mathematics."""
    return str(text).replace("$", r"\$")


def typeset(source: str | sp.Expr, model: Model) -> str:
    """Return a name or an expression of the model as a label, between dollar signs."""

    def build() -> str:
        if isinstance(source, sp.Expr):
            expression = source
        else:
            expression = model.symbols.get(source) or model._structure.read(source, "the label")
        text = "$" + re.sub(r"\\t?frac", r"\\dfrac", latex(expression, model)) + "$"
        return text if _can_typeset(text) else plain(source)

    return model.cached(("label", source), build)


@lru_cache(maxsize=1024)
def _can_typeset(text: str) -> bool:
    """Matplotlib knows only a part of LaTeX."""
    try:
        MathTextParser("path").parse(text)
    except ValueError:
        return False
    return True
