"""Ordinary differential equations, with or without impulses."""

from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from ...core import checks
from ...core.checks import Array
from ...core.errors import EpicourseError
from ...core.model import Model
from ...core.runs.piecewise import Piecewise
from ...core.runs.solution import Solution
from .. import failures
from ..codegen import compiled_jump, compiled_rhs
from ..kernel import FAILED, FINISHED
from ..options import Options
from ..safeguards import troughs
from ..sampling import eigenvalues, sample
from ..switches.events import Events, held
from ..switches.forcing import follows_states, switch_times
from . import scipy_methods
from .ode_kernel import DORMAND_PRINCE, EULER, REJECTED, RK4, STOP, Flags, advance
from .tableau import TERMS

FIXED = {"euler": EULER, "rk4": RK4}
NAMES = {"dopri5": "Dormand–Prince", "euler": "Euler", "rk4": "RK4"} | scipy_methods.METHODS
CRAWL = 50_000  # with more explicit steps than this, taken and to go, a stiff solver is quicker
TRIAL = 2000  # the stiff solver is judged after each so many steps
CHUNK, FIXED_CHUNK = 8192, 131_072  # the most steps between two returns to Python
_NO_JUMP = np.zeros(1, dtype=bool)


def solve_ode(model: Model, t_end: float, options: Options) -> Solution:
    """Solve from 0 to ``t_end``."""
    run = Run(model, t_end, options)
    run.advance(model, t_end)
    return run.solution(model)


def longest_step(model: Model, t_end: float, options: Options) -> float:
    """Return the cap on adaptive steps, which keeps them from striding over a brief forcing."""

    def could_be_brief() -> bool:
        """Look for t, a switch, or a smooth one such as tanh(x − 50)."""
        curves = sp.Tuple(*model.rhs.values()).atoms(sp.tanh, sp.erf, sp.atan, sp.cosh, sp.exp)
        sums = (term for curve in curves for term in curve.atoms(sp.Add))
        offsets = any(len({follows_states(model, part) for part in s.args}) > 1 for s in sums)
        return offsets or not model.autonomous or held(model) is not None

    return options.dt or (t_end / 200 if model.cached("brief", could_be_brief) else t_end)


class Run:
    """A solution under way. A policy carries it on with one model after another."""

    def __init__(self, model: Model, t_end: float, options: Options) -> None:
        self.method = options.method or "dopri5"
        if self.method not in NAMES:
            checks.one_of(self.method, NAMES, "a method for ordinary differential equations")
        self.t, self.y, self.t_end, self.options = 0.0, model.start(), t_end, options
        self.rtol, self.atol, self.weights = options.tolerances(self.y)
        self.limit = failures.step_limit(model, t_end, options.dt)
        self.pieces: list[Piecewise] = []
        self.steps, self.crawl = 0, CRAWL
        self.stats: dict[str, Any] = {
            "method": NAMES[self.method],
            "steps": 0,
            "rejected": 0,
            "stiff": False,
        }
        if self.method in FIXED:
            self.stats["dt"] = options.fixed_step(NAMES[self.method])
        else:
            self.stats["rtol"], self.stats["atol"] = self.rtol, self.atol

    def advance(self, model: Model, until: float) -> None:
        """Go on to the time ``until``, including any impulse there."""
        stops, jumps = self._stops(model, until)
        self.model, self.longest = model, longest_step(model, self.t_end, self.options)
        self.events, reached = None, 0
        if code := held(model):
            self.events = Events(model, code, self.t_end, self.options.events)
            self.f, self.p = code.f, self.events.p
        else:
            self.f, self.p = compiled_rhs(model), model.parameter_array()
            if self.method not in scipy_methods.METHODS:
                reached = self._compiled(stops, jumps)
        for index in range(reached, stops.size):
            self._reach(float(stops[index]))
            if jumps[index]:
                self._jump()
        if self.events:
            self.stats.setdefault("events", []).extend(self.events.times)

    def solution(self, model: Model) -> Solution:
        """Return all that has been solved."""
        self.stats["steps"] = self.steps
        dense = Piecewise.join(self.pieces)
        if model.impulses and dense.knots[-2] == self.t:
            dense = Piecewise(dense.knots, dense.coefficients, end=self.y)
        solution = Solution(model, dense, self.stats)
        if self.stats["stiff"]:
            solution.notes = ("The problem is stiff, so an implicit solver took over.",)
        solution.sunk = troughs.sunk(dense.coefficients, self.weights, self.atol)
        return solution

    def _stops(self, model: Model, until: float) -> tuple[Array, Flags]:
        """Return the times to land on, and whether each has an impulse."""
        if model.impulses is None and model.autonomous:
            return np.array([until]), _NO_JUMP
        impulses = model.impulse_times(until)
        if self.pieces:
            impulses = impulses[impulses > self.t]
        if model.autonomous:
            return np.append(impulses, until), np.arange(impulses.size + 1) < impulses.size
        switches = switch_times(model, self.t_end, smooth=self.method not in FIXED)
        switches = switches[(switches > self.t) & (switches < until)]
        times = np.concatenate([impulses, switches, [until]])
        order = np.argsort(times, kind="stable")
        return times[order], order < impulses.size

    def _reach(self, stop: float) -> None:
        """Go on to one stop, starting afresh after each event and each change of method."""
        allowed = self.steps + scipy_methods.MAX_STEPS
        while self.t < stop:
            if self.events:
                self.events.hold(self.t, self.y)
            if self.method not in scipy_methods.METHODS:
                self._compiled(np.array([stop]), _NO_JUMP)
                allowed = self.steps + scipy_methods.MAX_STEPS
                continue
            for piece in scipy_methods.steps(self, stop):
                if self._keep(piece) or (self.t < stop and self._review(piece, 1000)):
                    break
                if self.steps > allowed:
                    raise failures.runaway(self.model, self.t, self.y, scipy_methods.MAX_STEPS)

    def _compiled(self, stops: Array, jumps: Flags) -> int:
        """Run a kernel in chunks, so that Python can hear an interrupt. Return the next stop."""
        y, method = self.y, FIXED.get(self.method, DORMAND_PRINCE)
        jump = compiled_jump(self.model).address if self.model.impulses else 0
        clock, work = np.array([self.t, 0.0, 0.0, 0.0]), np.zeros((8, y.size))
        room = 64 if self.events else 1024  # what lies past an event is wasted
        if self.method in FIXED and not self.events:  # one piece for all the steps saves joining
            room = min(int((stops[-1] - self.t) / self.longest) + 2 * stops.size + 2, FIXED_CHUNK)
        while True:
            knots, dense = np.empty(room + 1), np.empty((room, TERMS, y.size))
            common = (self.f.address, jump, self.p, y, clock, stops, jumps, work, knots, dense)
            settings = method, self.rtol, self.atol, self.weights, self.longest
            count, status = advance(*common, *settings)
            knots, dense = knots[: count + 1], dense[:count]
            if 2 * count <= room:
                knots, dense = knots.copy(), dense.copy()
            piece = Piecewise(knots, dense)
            if count and self._keep(piece):
                break
            if status == FAILED:
                if self.t == stops[int(clock[STOP])]:
                    raise failures.bad_jump(self.model, self.t, y)
                raise self.breakdown(work[:7])
            if status == FINISHED:
                clock[STOP] = stops.size
                break
            if self._review(piece, 30_000):
                break
            room = max(room, min(2 * room, CHUNK))
        self.stats["rejected"] += int(clock[REJECTED])
        return int(clock[STOP])

    def _jump(self) -> None:
        after = compiled_jump(self.model)(self.t, self.y, self.p)
        if not np.isfinite(after).all():
            raise failures.bad_jump(self.model, self.t, self.y)
        self.pieces.append(Piecewise.linear(np.array([self.t, self.t]), np.array([self.y, after])))
        self.y, self.steps = after, self.steps + 1

    def _keep(self, piece: Piecewise) -> bool:
        """Keep some steps, up to the first event in them. Tell whether there was one."""
        event = self.events.first(partial(sample, piece), piece.knots) if self.events else None
        if event is not None:
            self.y, piece = sample(piece, np.array([event]))[:, 0], piece.until(event)
        self.t = float(piece.knots[-1])
        if piece.knots.size > 1:
            self.pieces.append(piece)
            self.steps += piece.knots.size - 1
        if self.steps > self.limit:
            raise failures.runaway(self.model, self.t, self.y, self.limit)
        return event is not None

    def _review(self, piece: Piecewise, allowance: int) -> bool:
        """Look for what holds the steps back. Tell whether the solver must start afresh."""
        if self.method in FIXED:
            return False
        if self.events and self.events.sliding is not None:
            self.events.require_progress(piece.knots, self.y, allowance)
            return False
        ends = piece.knots[-2:]
        if troughs.drop_noisy(self.weights, self.atol, self.f, self.p, ends, piece(ends)):
            return True
        if self.options.method:
            return False
        return self._hand_back() if self.stats["stiff"] else self._hand_over(piece)

    def _hand_over(self, piece: Piecewise) -> bool:
        """Change to LSODA if stiffness would make the rest of the run crawl."""
        step = (self.t - piece.knots[0]) / (piece.knots.size - 1)
        if self.t_end - self.t <= (self.crawl - self.steps) * step:
            return False
        # It is stiff if the fastest decaying mode, and not accuracy, keeps the latest steps short.
        decay = -eigenvalues(self.f, self.t, self.y, self.p, 1e-9).real.min()
        if np.diff(piece.knots[-9:]).mean() * decay <= 0.5:
            return False
        self.method, self.explicit_step, self.mark = "lsoda", step, (self.t, self.steps)
        self.stats |= {"method": "Dormand–Prince, then LSODA", "stiff": True, "switched_at": self.t}
        return True

    def _hand_back(self) -> bool:
        """Leave LSODA if its steps are too short to repay their cost, and there is room without."""
        (since, before), step = self.mark, self.explicit_step
        if self.steps - before < TRIAL:
            return False
        self.mark = self.t, self.steps
        repays = self.t - since > 20 * step * (self.steps - before)
        if repays or self.t_end - self.t > (self.limit / 2 - self.steps) * step:
            return False
        self.method, self.crawl = "dopri5", self.limit
        self.stats |= {"method": "Dormand–Prince, and LSODA for a stretch", "stiff": False}
        return True

    def breakdown(self, slopes: Array) -> EpicourseError:
        """Explain why no further step is possible."""
        if self.events and self.events.sliding is not None and np.isfinite(slopes).all():
            return self.events.chatter(self.y)
        remedy = ""
        if self.method in FIXED and self.t > 0:
            remedy = "A smaller `dt` may cure it; leave out `method` to let the solver choose."
        return failures.breakdown(self.model, self.t, self.y, slopes, remedy)
