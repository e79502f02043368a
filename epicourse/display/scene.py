"""What an explorer computes and draws for one position of its sliders."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from inspect import Parameter as Argument
from inspect import signature
from numbers import Integral, Number
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..core.errors import EpicourseError, suggest
from ..core.model import Model
from ..core.report import number
from ..core.runs.ensemble import Ensemble
from ..core.runs.solution import Solution, observe
from ..data.fitting.unknowns import assign, is_order
from ..solvers.solve import solve
from .plot import plot
from .sliders import own_values
from .timeseries import Points, curves, main_quantity

PATHS, SEED = 30, 1
MAX_FINAL_VALUES = 3


class Scene(NamedTuple):
    """The arguments of :func:`explore` that say what to compute and draw."""

    model: Model | None
    t_end: float | None
    show: Any
    data: Points | None
    lines: Any
    ylim: Any
    policy: Any
    readouts: Mapping[str, Any] | None
    draw: Callable[..., Any] | None
    solver: Mapping[str, Any]

    def check_used(self, sliders: Iterable[str]) -> None:
        """Refuse a slider that nothing listens to, which is most often a misspelt parameter."""
        known = [*own_values(self.model, self.t_end)]
        for function in filter(callable, [self.draw, self.policy, *(self.readouts or {}).values()]):
            known += wanted(function, 1 if function is self.draw else 0, sliders)
        for name in sliders:
            if name not in known:
                raise EpicourseError(
                    f"The slider `{name}` would change nothing: it is neither a constant of the "
                    f"model nor an argument of `draw` or `policy`. {suggest(name, known)}"
                )


def wanted(function: Callable[..., Any], skip: int, sliders: Iterable[str]) -> dict[str, bool]:
    """Return the names that a function asks for, and whether each is required."""
    names: dict[str, bool] = {}
    for argument in list(signature(function).parameters.values())[skip:]:
        if argument.kind is Argument.VAR_KEYWORD:
            names = dict.fromkeys(sliders, False) | names
        elif argument.kind is not Argument.VAR_POSITIONAL:
            names[argument.name] = argument.default is Argument.empty
    return names


class Frame:
    """A scene at one position of the sliders. Nothing is solved until something asks for it."""

    def __init__(self, scene: Scene, values: dict[str, Any], log: bool) -> None:
        self.scene, self.values, self.log = scene, values, log
        self.model = scene.model and _moved(scene.model, values)
        self.readouts: dict[str, Any] = {}
        self.notes: list[str] = []

    @cached_property
    def sol(self) -> Solution | Ensemble:
        """The run of the model."""
        model, options = self.model, dict(self.scene.solver)
        t_end = self.values.get("t_end", self.scene.t_end)
        if model is None or t_end is None:
            raise EpicourseError(
                "To solve, `explore` needs a model and a time: explore(model, 100)."
            )
        policy = self.scene.policy
        if policy is not None:
            options["policy"] = self._call(policy) if callable(policy) else policy
        if model.noise or options.get("method") == "gillespie":
            from ..solvers.simulate import simulate

            if "policy" in options:
                raise EpicourseError("`policy` is not supported for random paths. Leave it out.")
            options = {"paths": PATHS, "seed": SEED} | options
            paths = simulate(model, t_end, **options)
            self.notes += paths.notes
            return paths
        solution = solve(model, t_end, **options)
        if model.population and solution.y.min() < -1e-7 * solution.y.max():
            self.notes += [
                f"{state} goes negative at t = {number(low.time, 4)}."
                for state, low in solution.negative.items()
            ]
        return solution

    def paint(self, axes: list[Axes]) -> None:
        """Draw the picture, and work out the read-outs."""
        scene = self.scene
        if scene.draw is not None:
            result = self._call(scene.draw, axes if len(axes) > 1 else axes[0])
            self.readouts = dict(result) if isinstance(result, Mapping) else {}
        else:
            options = {"data": scene.data, "lines": scene.lines, "log": self.log, "legend": False}
            plot(self.sol, scene.show, ax=axes[0], **options)
            self.readouts = self._usual_readouts() if scene.readouts is None else {}
            self.readouts |= self._misfit()
        if scene.ylim is not None:
            low, high = scene.ylim
            on_log_axis = axes[0].get_yscale() == "log" and high is not None
            axes[0].set_ylim(high * 1e-6 if on_log_axis and (low or 0) <= 0 else low, high)
        own = {str(label): self._read(source) for label, source in (scene.readouts or {}).items()}
        self.readouts = own | self.readouts

    def _call(self, function: Callable[..., Any], *first: Any) -> Any:
        known = {"log": self.log} | own_values(self.model, self.scene.t_end) | self.values
        if self.model is not None:
            known["model"] = self.model
        arguments = {}
        for name, required in wanted(function, len(first), self.values).items():
            if name in self.values or (name in known and (required or name in ("log", "model"))):
                arguments[name] = known[name]
            elif name == "sol" and function is not self.scene.policy:
                arguments[name] = self.sol
            elif required:
                raise EpicourseError(
                    f"Your function has an argument `{name}`, but its arguments are filled in by "
                    f"name: `model`, `sol` or a slider. {suggest(name, [*known, 'sol'])}"
                )
        return function(*first, **arguments)

    def _read(self, source: Any) -> Any:
        if callable(source):
            return self._call(source)
        model = self.model
        if model is None:
            raise EpicourseError("With no model, a read-out must be a function of the sliders.")
        if model.parse(source, "the read-out").free_symbols <= set(model.values):
            return float(observe(model, source, np.zeros(1), np.zeros((len(model.states), 1)))[0])
        return float(np.mean(self.sol[source][..., -1]))

    def _usual_readouts(self) -> dict[str, Any]:
        sol = self.sol
        model, end = sol.model, f"at t = {number(sol.t[-1], 4)}"
        shown = [curve.source for curve in curves(model, self.scene.show)]
        main = main_quantity(model, shown)
        if isinstance(sol, Ensemble):
            values = sol[main]
            return {
                f"median peak of {main}": float(np.median(values.max(axis=1))),
                f"median {main} {end}": float(np.median(values[:, -1])),
            }
        found: dict[str, Any] = {}
        if main in model.states:
            found[f"peak of {main}"], found["time of peak"] = reversed(sol.peak(main))
        for source in shown if len(shown) <= MAX_FINAL_VALUES else [main]:
            value = float(sol[source][-1])
            # What is left of a state that has died out is the solver's noise.
            found[f"{source} {end}"] = value if abs(value) > 1e3 * sol.stats.get("atol", 0) else 0.0
        return found

    def _misfit(self) -> dict[str, float]:
        sol = self.sol
        if self.scene.data is None or not isinstance(sol, Solution):
            return {}
        gaps = [np.empty(0)]
        for name, (t, y) in self.scene.data.items():
            if name in sol.states:
                inside = (t >= 0) & (t <= sol.t_end)
                gaps.append(sol.dense(t[inside])[sol.states.index(name)] - y[inside])
        gap = np.concatenate(gaps)
        return {"root-mean-square error": float(np.sqrt(np.mean(gap**2)))} if gap.size else {}


def _moved(model: Model, values: dict[str, Any]) -> Model:
    own = {*model.states, *model.parameter_info}
    changes = {name: x for name, x in values.items() if name in own or is_order(model, name)}
    if "period" in values.keys() - own and model.impulses and model.period:
        every = str(model.impulses.every)
        if every in own:
            changes[every] = values["period"]
        else:
            model = model.with_impulses(replace(model.impulses, every=values["period"]))
    return assign(model, changes)


def as_text(value: Any) -> str:
    """Format a read-out or a slider's value."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if isinstance(value, Number):
        return number(complex(value), 4)  # type: ignore[call-overload]
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(map(as_text, np.ravel(value) if isinstance(value, np.ndarray) else value))
    return str(value)
