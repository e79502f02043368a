"""Many runs against time: a fan for random paths, and a coloured family for a sweep."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize

from ...core import checks
from ...core.errors import EpicourseError
from ...core.runs.ensemble import Ensemble
from ..plot import draw
from ..style import constant_label
from ..timeseries import Curve, curves, finish, main_quantity

MAX_FAMILY = 300
MIN_FAN = 10


@draw.register
def draw_ensemble(
    ensemble: Ensemble,
    ax: Axes,
    show: Any = None,
    *,
    paths: int | None = None,
    data: Any = None,
    log: bool = False,
    lines: Any = None,
    legend: bool = True,
) -> None:
    """Draw one quantity, by default the infectious state, or for random paths several."""
    model = ensemble.model
    shown = curves(model, main_quantity(model, model.states) if show is None else show)
    count = None if paths is None else checks.whole(paths, "`paths`", least=0)
    if not ensemble.parameters:
        for curve in shown:
            _fan(ax, ensemble, curve, count, alone=len(shown) == 1)
    elif len(shown) == 1:
        _family(ax, ensemble, shown[0], count or MAX_FAMILY)
    else:
        raise EpicourseError(
            "A sweep uses colour for the swept value, so it shows one quantity at a time. Plot "
            "each in a panel of its own, with `ax=`."
        )
    finish(ax, model, shown, data, lines, log, legend)


def _fan(ax: Axes, ensemble: Ensemble, curve: Curve, paths: int | None, alone: bool) -> None:
    t, values, colour = ensemble.t, ensemble[curve.source], curve.colour
    few = len(values) < MIN_FAN and paths != 0  # too few for quantiles to mean anything
    if paths is None:
        paths = len(values) if few else 5 if alone else 0
    if not few:
        low, lower, median, upper, high = np.quantile(values, [0.05, 0.25, 0.5, 0.75, 0.95], axis=0)
        ax.plot(t, median, color=colour, label="median" if alone else curve.label, zorder=2.5)
        for a, b, alpha, name in ((lower, upper, 0.25, "50 %"), (low, high, 0.15, "90 %")):
            label = f"middle {name}" if alone else ""
            ax.fill_between(t, a, b, color=colour, alpha=alpha, linewidth=0, label=label)
    if paths:
        label = curve.label if few else "single paths" if alone else ""
        width, alpha = (1.2, 0.9) if few else (0.6, 0.7)
        ax.plot(t, values[:paths].T, color=colour, linewidth=width, alpha=alpha)[0].set_label(label)


def _family(ax: Axes, ensemble: Ensemble, curve: Curve, most: int) -> None:
    name, swept = next(iter(ensemble.parameters.items()))
    count = min(most, len(swept))
    rows = np.argsort(swept)[np.linspace(0, len(swept) - 1, count).round().astype(int)]
    wide = swept.min() > 0 and swept.max() >= 100 * swept.min() > 0
    family = LineCollection(
        [np.column_stack([ensemble.t, run]) for run in ensemble[curve.source][rows]],
        array=swept[rows],
        cmap=ListedColormap(colormaps["viridis"](np.linspace(0, 0.9, 128))),  # no pale yellow
        norm=LogNorm() if wide and np.median(swept) < swept.max() / 4 else Normalize(),
        linewidth=1.6 if count <= 20 else 0.8,
    )
    ax.add_collection(family)
    label = constant_label(ensemble.model, name)
    if count < len(swept):
        label += f"  ({count} of {len(swept):,} runs)"
    ax.figure.colorbar(family, ax=ax, label=label, pad=0.02)
