"""Run a notebook's cells in a fresh process, within limits, so that a bad cell spoils no other.

A cell that is over its time is interrupted. If that does not stop it, or it takes too much memory
or kills the process, the notebook starts again without that cell. This guards against accidents.
It is not a sandbox: the code runs as the user who grades. Jupyter's own client would start a
kernel for each notebook, and limits neither processor time nor memory.
"""

import contextlib
import json
import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import pooch
import psutil

from ...core.errors import EpicourseError

# Forking saves importing the libraries for each notebook. It is safe only on Linux.
FORK = sys.platform == "linux"
# Time is processor time, so that a busy machine costs no marks. A waiting cell gets this much more.
CLOCK_FACTOR = 5
# A whole notebook, with its restarts, gets the time on the clock of this many waiting cells.
NOTEBOOK_FACTOR = 10
GRACE, START_UP, POLL = 1.0, 300.0, 0.05
RUNNING = "EPICOURSE_CHECKING"
INHERITED = (
    *("PATH", "LANG", "LC_ALL", "LC_CTYPE", "TZ", "LD_LIBRARY_PATH", "NUMBA_CACHE_DIR"),
    *("SYSTEMROOT", "WINDIR", "COMSPEC", "PATHEXT"),
)
HOMES = ("HOME", "USERPROFILE", "TMPDIR", "TEMP", "TMP")
ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "EPICOURSE_THREADS")
SERVE = f"import sys; sys.path[:] = sys.argv[1:]; import {__package__}.shell as k; k.serve()"


@dataclass(frozen=True)
class Limits:
    """Processor time for one cell, and memory for one notebook."""

    seconds: float = 30
    megabytes: float = 2000

    def __post_init__(self) -> None:
        if not (0 < self.seconds < 1e6 and 300 <= self.megabytes < 1e9):
            raise EpicourseError(
                "Give a --timeout above 0 seconds and a --memory of 300 MB or more."
            )


@dataclass
class Outcome:
    """A cell's outputs, what went wrong beyond an ordinary error, and the line of any error."""

    outputs: list[dict[str, Any]] = field(default_factory=list)
    troubles: list[str] = field(default_factory=list)
    line: int | None = None


class Runner:
    """Runs one notebook after another. Use it in a ``with`` block, from one thread at a time."""

    def __init__(self, stop: threading.Event | None = None) -> None:
        self.preload: list[str] = []  # modules to import once, for all the notebooks to come
        self.stop = stop or threading.Event()
        self.modules: list[str] = []  # those that the last notebook imported
        self._home = tempfile.TemporaryDirectory(prefix="epicourse-", ignore_cleanup_errors=True)
        self._server: subprocess.Popen[bytes] | None = None
        self._events: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, *_: object) -> None:
        self._close_server()
        self._home.cleanup()

    def run(
        self, cells: Sequence[tuple[str, bool]], files: Mapping[str, bytes], limits: Limits
    ) -> list[Outcome]:
        """Run ``cells``, each a source and whether it is a test, in a folder with ``files``."""
        outcomes: dict[int, Outcome] = {}
        left_out: set[int] = set()
        deadline = time.monotonic() + NOTEBOOK_FACTOR * CLOCK_FACTOR * limits.seconds
        while len(outcomes) < len(cells) and time.monotonic() < deadline:
            order = [k for k in range(len(cells)) if k not in left_out]
            with tempfile.TemporaryDirectory(
                prefix="epicourse-", ignore_cleanup_errors=True
            ) as here:
                for name, content in files.items():
                    with contextlib.suppress(OSError, ValueError):  # a name this system forbids
                        Path(here, name).parent.mkdir(parents=True, exist_ok=True)
                        Path(here, name).write_bytes(content)
                done, failure = self._attempt([cells[k] for k in order], here, limits, deadline)
            for k, outcome in zip(order, done, strict=False):
                outcomes.setdefault(k, outcome)
                if "timeout" in outcome.troubles and cells[k][1]:
                    left_out.add(k)
            if failure:
                k = order[failure[0]]
                outcomes[k] = _stopped(failure[1])
                left_out.add(k)
        return [outcomes.get(k) or _stopped("unfinished") for k in range(len(cells))]

    def _attempt(
        self, cells: Sequence[tuple[str, bool]], folder: str, limits: Limits, deadline: float
    ) -> tuple[list[Outcome], tuple[int, str] | None]:
        """Return the outcomes up to the first fatal trouble, and the cell to blame for it."""
        process = self._start({"cells": cells, "folder": folder, "seconds": limits.seconds})
        done: list[Outcome] = []
        try:
            cpu, size = _usage([process])
            clock, sizes, family, polls = time.monotonic(), [size], [process], 0
            while True:
                event, polls = self._next(), polls + 1
                if "modules" in event:
                    self.modules = event["modules"]
                    return done, None
                if "ended" in event:
                    self._events.put(event)
                    return done, (min(len(done), len(cells) - 1), "died")
                if polls % 10 == 0:
                    family = _family(process)
                used, size = _usage(family)
                if size > limits.megabytes * 1e6:  # the cell that took most, not the last straw
                    growth = [b - a for a, b in zip(sizes, [*sizes[1:], size], strict=True)]
                    return done, (min(growth.index(max(growth)), len(cells) - 1), "memory")
                now = time.monotonic()
                if "outcome" in event:
                    done.append(Outcome(**event["outcome"]))
                    cpu, clock = used, now
                    sizes.append(size)
                elif max(used - cpu, (now - clock) / CLOCK_FACTOR) > limits.seconds + GRACE:
                    return done, (min(len(done), len(cells) - 1), "timeout")
                if now > deadline:
                    return done, None
        finally:
            self._end(process)

    def _next(self) -> dict[str, Any]:
        if self.stop.is_set():
            raise KeyboardInterrupt
        try:
            return self._events.get(timeout=POLL)
        except queue.Empty:
            return {}

    def _start(self, job: dict[str, Any]) -> psutil.Process:
        """Hand over a job, and return the process that has taken it."""
        if self._server is None or self._server.poll() is not None:
            self._open_server()
        assert self._server and self._server.stdin
        with contextlib.suppress(OSError):  # then its end is reported below
            line = json.dumps({**job, "preload": self.preload if FORK else [], "fork": FORK})
            self._server.stdin.write(line.encode() + b"\n")
            self._server.stdin.flush()
        deadline = time.monotonic() + START_UP
        while time.monotonic() < deadline and "ended" not in (event := self._next()):
            if "pid" in event:
                process = psutil.Process(event["pid"])
                self._server.stdin.write(b"\n")  # now that it is watched, it may begin
                self._server.stdin.flush()
                return process
        raise EpicourseError(
            "Python could not be started to run the notebook. Check the free memory, and that "
            '`python -c "import epicourse.classroom.running.shell"` works.'
        )

    def _open_server(self) -> None:
        self._close_server()
        paths = [*map(os.path.abspath, filter(None, sys.path)), str(Path(__file__).parents[3])]
        self._server = subprocess.Popen(
            [sys.executable, "-c", SERVE, *paths],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=self._home.name,
            env=_environment(self._home.name),
            start_new_session=True,  # Ctrl+C is for the grader, which then ends this
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._events = queue.SimpleQueue()
        arguments = (self._server.stdout, self._events)
        threading.Thread(target=_listen, args=arguments, daemon=True).start()

    def _end(self, process: psutil.Process) -> None:
        """End a notebook's process and all that it started. Keep the server if it is in order."""
        _kill(process)
        with contextlib.suppress(queue.Empty):
            while "ended" not in (event := self._events.get(timeout=10)):
                pass
            if event["ended"]:
                return
        self._close_server()

    def _close_server(self) -> None:
        if server := self._server:
            self._server = None
            if server.poll() is None:
                _kill(psutil.Process(server.pid))
            with contextlib.suppress(OSError):
                assert server.stdin
                server.stdin.close()
            server.wait()


def _listen(pipe: IO[bytes], events: "queue.SimpleQueue[dict[str, Any]]") -> None:
    with pipe:
        for line in pipe:
            with contextlib.suppress(ValueError):  # a line that was cut off
                events.put(json.loads(line))
    events.put({"ended": False})


def _stopped(trouble: str) -> Outcome:
    return Outcome([{"output_type": "error", "ename": "Stopped", "evalue": trouble}], [trouble])


def _family(process: psutil.Process) -> list[psutil.Process]:
    try:
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return [process]


def _usage(processes: Sequence[psutil.Process]) -> tuple[float, int]:
    """Return the processor time and the resident memory of those that are still there."""
    seconds, size = 0.0, 0
    for process in processes:
        with contextlib.suppress(psutil.Error):
            seconds += sum(process.cpu_times()[:2])
            size += process.memory_info().rss
    return seconds, size


def _kill(process: psutil.Process) -> None:
    family = _family(process)
    if sys.platform != "win32" and process.is_running():
        with contextlib.suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)  # it leads a session of its own
    for member in family:
        with contextlib.suppress(psutil.Error):
            member.kill()


def _environment(home: str) -> dict[str, str]:
    """Return all the variables that a notebook sees. Few are inherited, so no token is."""
    cache = Path(pooch.os_cache("epicourse"))
    return {
        **{name: os.environ[name] for name in INHERITED if name in os.environ},
        **dict.fromkeys(HOMES, home),
        **dict.fromkeys((*ONE_THREAD, RUNNING, "TQDM_DISABLE"), "1"),
        # However pip, uv or conda is called, it stops at once or changes nothing.
        **dict.fromkeys(("PIP_NO_INDEX", "UV_OFFLINE", "CONDA_DRY_RUN", "MAMBA_DRY_RUN"), "1"),
        **dict.fromkeys(("PIP_TIMEOUT", "UV_CONFIG_FILE"), "nothing is installed during grading"),
        "EPICOURSE_DATA": str(
            Path(os.environ.get("EPICOURSE_DATA") or cache).expanduser().resolve()
        ),
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "MPLCONFIGDIR": str(cache / "matplotlib"),
        "XDG_CACHE_HOME": str(cache.parent),
        "PYTHONBREAKPOINT": "0",
        "PYTHONHASHSEED": "0",
    }
