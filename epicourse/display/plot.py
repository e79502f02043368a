"""One call that draws any result. The drawings themselves are in :mod:`.figures`."""

import pkgutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache, singledispatch
from importlib import import_module
from inspect import signature
from typing import Any

from matplotlib.axes import Axes

from ..core.errors import EpicourseError, suggest
from ..core.model import Model
from . import figures


def plot(result: Any, *what: Any, ax: Axes | None = None, **options: Any) -> Axes:
    """Draw a result: a solution, an ensemble, a fit, a stability chart and so on.

    Parameters
    ----------
    result
        What to draw. Several solutions may come in a list, or in a dictionary by label.
    *what
        For a solution or an ensemble: a state, an expression, a list of them, or a dictionary of
        them by label. By default all the states of a solution are drawn.
    ax
        Where to draw. By default a new figure is made.
    **options
        These depend on the result. Solutions and ensembles take ``data`` (a DataFrame, drawn as
        points), ``log``, ``lines`` (heights of horizontal lines, by label) and ``legend``.
        A solution also takes ``label`` and Matplotlib's line properties; random paths take
        ``paths``, the number to draw.

    Examples
    --------
    >>> ax = ec.plot(ec.solve(ec.models.sir(), 100), ["S", "I"], lines={"beds": 100})
    >>> len(ax.get_legend().get_texts())
    3
    """
    with axes(ax) as ax:
        _dispatch(draw, result, ax, *what, **options)
    return ax


@singledispatch
def draw(result: Any, ax: Axes, *what: Any, **options: Any) -> Any:
    """Draw ``result`` on ``ax``. Each module of :mod:`.figures` registers its own types."""
    if isinstance(result, Model):
        raise EpicourseError(
            "`plot` draws results, and this is a model. Solve it first, as in "
            "`ec.plot(ec.solve(model, 100))`, or use `ec.flow_diagram(model)`."
        )
    raise EpicourseError(
        f"`plot` has no figure for a {type(result).__name__}. Give it a result such as that of "
        "`ec.solve`, or draw the numbers with Matplotlib."
    )


@singledispatch
def draw_many(first: Any, results: Any, ax: Axes, *what: Any, **options: Any) -> Any:
    """Draw a list or dictionary of results, chosen by the type of the ``first``."""
    for result in results.values() if isinstance(results, Mapping) else results:
        _dispatch(draw, result, ax, *what, **options)


@draw.register(list)
@draw.register(tuple)
@draw.register(dict)
def _draw_collection(results: Any, ax: Axes, *what: Any, **options: Any) -> None:
    if not results:
        raise EpicourseError(f"There is nothing to plot: the {type(results).__name__} is empty.")
    first = next(iter(results.values() if isinstance(results, Mapping) else results))
    _dispatch(draw_many, first, results, ax, *what, **options)


@contextmanager
def axes(ax: Axes | None, size: tuple[float, float] | None = None) -> Iterator[Axes]:
    """Yield ``ax``, or the Axes of a new figure that is closed again if the drawing fails."""
    if ax is None:
        import matplotlib.pyplot as plt

        figure, ax = plt.subplots(figsize=size)
        try:
            yield ax
        except BaseException:
            plt.close(figure)
            raise
    elif isinstance(ax, Axes):
        yield ax
    else:
        raise EpicourseError(
            f"`ax` must be one Matplotlib Axes, not {type(ax).__name__}. From several panels, "
            "pick one, as in `ax=axes[0]`."
        )
    # IPython's hook for objects that display themselves: the figure appears, and no "<Axes>".
    vars(ax)["_ipython_display_"] = _show_nothing


def split(ax: Axes, rows: int, columns: int = 1, **gridspec: Any) -> list[Axes]:
    """Divide the room of ``ax`` into panels, row by row. The first panel is ``ax`` itself."""
    place = ax.get_subplotspec()
    if place is None:
        raise EpicourseError("This figure has several panels. Make `ax` with `plt.subplots`.")
    grid = place.subgridspec(rows, columns, **gridspec)
    ax.set_subplotspec(grid[0])
    return [ax, *(ax.figure.add_subplot(grid[k]) for k in range(1, rows * columns))]


def _show_nothing() -> None:
    pass


@cache
def _load_figure(kind: Any) -> None:
    """Import the figures named after the place of a result's class; failing those, all of them.

    All of them would bring in pandas and most of SciPy, and double the wait for a first picture.
    """
    place = {word for base in kind.__mro__ for word in base.__module__.split(".")}
    for wanted in (place, None):
        for module in pkgutil.iter_modules(figures.__path__):
            if wanted is None or module.name in wanted:
                import_module(f"{figures.__name__}.{module.name}")
        if draw.dispatch(kind) is not draw.dispatch(object):
            return


def _dispatch(kinds: Any, result: Any, /, *arguments: Any, **options: Any) -> None:
    """Call the figure that ``kinds`` has for a result. Refuse arguments that it lacks."""
    _load_figure(result.__class__)
    expected = signature(kinds.dispatch(result.__class__))
    try:
        expected.bind(result, *arguments, **options)
    except TypeError as error:
        known = list(expected.parameters)[2:]
        unknown = [name for name in options if name not in known]
        figure = f"The figure of a {type(result).__name__}"
        if unknown and "keyword" in str(error):
            message = f"{figure} has no option `{unknown[0]}`. {suggest(unknown[0], known)}"
        else:
            message = f"{figure} was called with {error}. Put several states in one list."
        raise EpicourseError(message) from None
    kinds(result, *arguments, **options)
