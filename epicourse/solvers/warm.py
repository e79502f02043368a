"""Compile every kernel now, so that no lesson has to wait for one."""

from ..core.model import Model
from .simulate import simulate
from .solve import solve
from .sweep import sweep


def warm() -> None:
    """Run each solver on a tiny model, which fills numba's cache on disk."""
    decay = Model.from_flows({"x ->": "k*x"}, {"k": 1}, {"x": 5})
    solve(decay, 1, t_eval=[1])
    sweep(decay, 1, {"k": [1]})
    simulate(decay, 1, paths=1, seed=0, method="euler")
    simulate(decay, 1, paths=1, seed=0, method="gillespie")
    solve(Model({"x": "-x(t - 1)"}, initial={"x": 1}), 2)
    solve(decay.with_order(0.5), 1)
    solve(decay.with_order(0.5), 1, method="pece", dt=0.1)
