"""The process in which a submission runs: an IPython shell that reports on each cell.

It reads one job a line from its input, and writes one event a line to its output, both as JSON.
runner.py is the other end. Outputs are cut short here, so a flood never reaches the grader.
"""

import builtins
import contextlib
import gc
import getpass
import importlib
import io
import json
import os
import signal
import sys
import tempfile
import threading
import time
import traceback
from typing import IO, Any, NoReturn, cast

from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.error import StdinNotImplementedError
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from ..checks import expect, typed_maths, verdict
from .namespaces import Names
from .runner import CLOCK_FACTOR, HOMES

# Characters of text and of pictures kept from one cell, and how much output counts as a flood.
KEEP_TEXT, KEEP_PICTURES, FLOOD = 5_000, 1_000_000, 1_000_000
FLOOD_OF_DISPLAYS = 500


class Capture:
    """The outputs of one cell, in nbformat's form."""

    def __init__(self) -> None:
        self.outputs: list[dict[str, Any]] = []
        self.sizes = {"stdout": 0, "stderr": 0, "text/plain": 0, "image/png": 0}
        self.displays = 0
        self.troubles: set[str] = set()

    def write(self, name: str, text: str) -> None:
        if kept := self._within(name, text):
            if not self.outputs or self.outputs[-1].get("name") != name:
                self.outputs.append({"output_type": "stream", "name": name, "text": ""})
            self.outputs[-1]["text"] += kept

    def show(self, kind: str, data: dict[str, Any], **more: Any) -> None:
        self.displays += 1
        if self.displays > FLOOD_OF_DISPLAYS:
            self.troubles.add("flood")
        text = str(data.get("text/plain", ""))
        kept = {"text/plain": self._within("text/plain", text)}
        if isinstance(picture := data.get("image/png"), str):
            self.sizes["image/png"] += len(picture)
            if self.sizes["image/png"] <= KEEP_PICTURES:
                kept["image/png"] = picture
        if kind == "execute_result":  # nbgrader reads partial credit from it
            kept["text/plain"] = text[:KEEP_TEXT] or " "
        if any(kept.values()):
            self.outputs.append({"output_type": kind, "data": kept, **more})

    def _within(self, name: str, text: str) -> str:
        room = KEEP_TEXT - self.sizes[name]
        self.sizes[name] += len(text)
        if self.sizes[name] > FLOOD:
            self.troubles.add("flood")
        if room < 0:
            return ""
        return text if len(text) <= room else text[:room] + "\n[the rest is left out]\n"


class Stream(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, shell: "Shell", name: str) -> None:
        self.shell, self.name = shell, name

    def write(self, text: str) -> int:
        self.shell.capture.write(self.name, text)
        return len(text)


class Publisher(DisplayPublisher):
    def publish(self, data: dict[str, Any], *_: Any, **__: Any) -> None:
        self.shell.capture.show("display_data", data)

    def clear_output(self, wait: bool = False) -> None:
        pass


class Hook(DisplayHook):
    def write_output_prompt(self) -> None:
        pass

    def write_format_data(self, format_dict: dict[str, Any], md_dict: Any = None) -> None:
        verdicts = (md_dict or {}).get("epicourse", {})
        cast(Shell, self.shell).capture.show("execute_result", format_dict, **verdicts)


class Shell(InteractiveShell):
    capture = Capture()
    started: tuple[float, float] | None = None  # of the running cell: processor time, clock

    def enable_gui(self, gui: str | None = None) -> None:
        pass

    def enable_matplotlib(self, gui: str | None = None) -> Any:
        return super().enable_matplotlib("inline")  # whichever the student has at home

    def showtraceback(self, *_: Any, **__: Any) -> None:
        pass  # errors are taken from the cell's result

    showsyntaxerror = showindentationerror = showtraceback

    def ask_exit(self) -> NoReturn:
        raise SystemExit

    def _tee(self, channel: str) -> Any:
        return contextlib.nullcontext()  # IPython 9 would keep a second copy of all that is printed

    def refuse_input(self, *_: Any, **__: Any) -> NoReturn:
        self.capture.troubles.add("input")
        raise StdinNotImplementedError("Nobody is there to answer input() during grading.")

    def refuse_install(self, line: str) -> None:
        self.capture.troubles.add("install")

    def watch(self, seconds: float) -> None:
        """Interrupt any cell that is over its time, as the stop button would."""

        def overdue() -> bool:
            cpu, clock = self.started or (float("inf"), float("inf"))
            used = max(time.process_time() - cpu, (time.monotonic() - clock) / CLOCK_FACTOR)
            return used > seconds

        def interrupt(*_: Any) -> None:
            if overdue():
                self.capture.troubles.add("timeout")
                self.started = None  # once only: IPython's own tidying must not be interrupted
                raise KeyboardInterrupt

        def poll(main: int = threading.get_ident()) -> None:
            while True:
                time.sleep(0.1)
                if overdue() and sys.platform == "win32":
                    signal.raise_signal(signal.SIGINT)
                elif overdue():
                    signal.pthread_kill(main, signal.SIGINT)

        signal.signal(signal.SIGINT, interrupt)
        threading.Thread(target=poll, daemon=True).start()

    def run(self, source: str) -> dict[str, Any]:
        """Run a cell. Return its outputs, its troubles, and the line at which it failed."""
        self.capture = Capture()
        sys.stdout, sys.stderr = Stream(self, "stdout"), Stream(self, "stderr")
        self.started = (time.process_time(), time.monotonic())
        try:
            result = self.run_cell(source, store_history=True)
            error = result.error_before_exec or result.error_in_exec
        except KeyboardInterrupt as interruption:
            error = interruption
        self.started = None
        capture, line = self.capture, None
        if "timeout" in capture.troubles:
            error = KeyboardInterrupt("The cell ran out of time.")
        if error is not None:
            name, message = type(error).__name__, str(error)[:KEEP_TEXT]
            capture.outputs.append({"output_type": "error", "ename": name, "evalue": message})
        while error is not None:  # a check re-raises, so the first error of the chain has the line
            if isinstance(error, MemoryError):
                capture.troubles.add("memory")
            for frame, number in traceback.walk_tb(error.__traceback__):
                if frame.f_globals is self.user_global_ns and frame.f_code.co_name == "<module>":
                    line = number
            error = error.__context__
        return {"outputs": capture.outputs, "troubles": sorted(capture.troubles), "line": line}


def run_job(shell: Shell, job: dict[str, Any], jobs: IO[str], events: IO[str]) -> None:
    """Run the cells of a job in order, and report on each."""
    pid, package = os.getpid(), sys.modules["epicourse"]

    def send(**event: Any) -> None:
        if os.getpid() != pid:  # a copy of this process that a cell has forked
            os._exit(0)
        print("\n" + json.dumps(event), file=events, flush=True)

    os.chdir(job["folder"])
    sys.path.insert(0, job["folder"])
    os.environ.update(dict.fromkeys(HOMES, job["folder"]))
    tempfile.tempdir = None
    if random := sys.modules.get("numpy.random"):
        random.seed()
    builtins.input = getpass.getpass = shell.refuse_input
    # A student's ec.check() may stay in the notebook, and must not run it again from within.
    vars(package).update(expect=expect, check=lambda *_, **__: None)
    originals = [(vars(module), dict(vars(module))) for module in (expect, typed_maths, verdict)]
    originals.append((vars(package), {"expect": expect}))
    names = Names(shell.user_ns, package)
    shell.watch(job["seconds"])
    send(pid=pid)
    if not jobs.readline():  # the runner's word that it is watching
        return
    for source, is_test in job["cells"]:
        altered = False
        if is_test:
            altered = any(now.get(k) is not v for now, old in originals for k, v in old.items())
            for now, old in originals:
                now.update(old)
            shell.ast_node_interactivity = "last_expr"  # any other result would be read as a score
        shell.ast_transformers = [names] if is_test else []
        with names.testing(source) if is_test else contextlib.nullcontext():
            outcome = shell.run(source)
        names.note_libraries()
        if altered:
            outcome["troubles"].append("altered")
        send(outcome=outcome)
    send(modules=list(sys.modules))
    time.sleep(60)  # the runner ends this process, and with it any that a cell has started


def serve() -> None:
    """Take jobs. Each runs in a copy of this process, or else the first is the only one."""
    jobs, events = (open(os.dup(fd), mode, encoding="ascii") for fd, mode in enumerate("rw"))  # noqa: SIM115
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(nowhere, descriptor)
    config = Config({"HistoryManager": {"enabled": False}})
    shell = Shell.instance(config=config, display_pub_class=Publisher, displayhook_class=Hook)
    cast(Any, shell.display_formatter).active_types = ["text/plain", "image/png"]
    for name in ("pip", "uv", "conda", "mamba", "micromamba"):
        shell.register_magic_function(shell.refuse_install, "line", name)
    while line := jobs.readline():
        job = json.loads(line)
        for name in job["preload"]:
            with contextlib.suppress(Exception):
                importlib.import_module(name)
        gc.freeze()  # so that the collector does not make each copy duplicate the libraries' memory
        if sys.platform == "win32" or not job["fork"]:
            return run_job(shell, job, jobs, events)
        if not (child := os.fork()):
            try:
                os.setsid()
                run_job(shell, job, jobs, events)
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        with contextlib.suppress(OSError):
            os.killpg(child, signal.SIGKILL)
        print('\n{"ended": true}', file=events, flush=True)
