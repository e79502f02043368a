"""Grade a class on every core, storing each result as it comes so that a run can be resumed."""

import contextlib
import queue
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from importlib.machinery import PathFinder
from pathlib import Path

import psutil
from tqdm import tqdm

from ...core.errors import EpicourseError
from ..assignment import Assignment, named_files
from ..merge import merge
from ..notebook import own_metadata
from ..running.runner import Limits, Runner
from ..running.scoring import problem, run_and_score
from . import platforms
from .chosen_work import WRONG_SET, Work, choose
from .marking import Result, mark
from .output_folder import Folder
from .pages import Graded
from .submissions import Student, open_class


@dataclass(frozen=True)
class Run:
    """Every student's marks, how many were run this time, and what the lecturer should know."""

    everyone: list[Graded]
    fresh: int
    uploads: list[str]
    notes: list[str]


def grade(
    assignment: Assignment,
    submissions: Path,
    out: Path,
    *,
    limits: Limits | None = None,
    jobs: int | None = None,
    worksheet: Path | None = None,
    column: str | None = None,
    rerun: bool = False,
    anyway: bool = False,
) -> Run:
    """Grade the ``submissions`` that ``out`` holds no result for, and write all its files.

    With ``rerun`` all are run afresh. With ``anyway`` the handout may differ from the solution.
    """
    if jobs is not None and jobs < 1:
        raise EpicourseError("--jobs must be 1 or more.")
    if out.resolve().is_relative_to(submissions.resolve()):
        raise EpicourseError(f"{out} is among the submissions. Name another folder in --out.")
    limits = limits or Limits()
    notes: list[str] = []
    folder = Folder(out, assignment, notes)
    with open_class(submissions, assignment.name, notes) as students:
        worksheet, column = folder.settings(worksheet, column)
        uploads = platforms.uploads_for(students, assignment, worksheet, column, notes)
        waiting, parts, mismatches = [], {}, {}
        for student in students:
            work = None
            with contextlib.suppress(Exception):  # whatever it is, the run meets and reports it
                work = choose(student, assignment)
                parts[student.key] = work.assignment.parts
                if work.notebook or work.mismatch:
                    mismatches[student.key] = work.mismatch
            if rerun or not work or not _is_done(work, student, limits, folder):
                waiting.append(student)
        _match_handout(students, mismatches, folder, anyway)
        folder.remember(worksheet, column)
        if waiting:
            folder.save_record()
            _run_all(waiting, len(students), folder, limits, jobs or _cores(limits))
    everyone = folder.publish(students, uploads, parts)
    written = [f"{upload.platform}.csv" for upload in uploads if upload.owners]
    if any(student.platform == "moodle" for student in students):
        written.append("feedback.zip")
    return Run(everyone, len(waiting), written, notes)


def _match_handout(
    students: Sequence[Student], mismatches: dict[str, str], folder: Folder, anyway: bool
) -> None:
    """Refuse a solution that most of the class was not given. Flag the few who had another."""
    edition = own_metadata(folder.assignment.exercise)["released"]
    differing = [where for where in mismatches.values() if where]
    if 2 * len(differing) <= len(mismatches):
        for student in students:
            if (where := mismatches.get(student.key)) and where != WRONG_SET:
                student.remarks.append(f"had another version of the set ({where})")
    elif anyway or folder.record.get("accepted") == edition:
        folder.record["accepted"] = edition
    else:
        path = folder.assignment.path
        used, kind = (path, "solution") if path.exists() else ("this key", "key")
        raise EpicourseError(
            f"Nobody was graded, because {used} does not match what was handed out: "
            f"{len(differing)} of {len(mismatches)} notebooks differ from it, for one in "
            f'"{differing[0]}". Give the path of the {kind} that the handout was made from. If '
            "this is that one, and you have only corrected it since, add --anyway."
        )


def _cores(limits: Limits) -> int:
    """Return a job for each core, or fewer if the memory would not hold that many at the limit."""
    process = psutil.Process()
    cores = len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else psutil.cpu_count()
    return max(1, min(cores or 1, int(psutil.virtual_memory().total / 1e6 / limits.megabytes)))


def _is_done(work: Work, student: Student, limits: Limits, folder: Folder) -> bool:
    stored = Result.load(folder.result(student))
    return (
        stored is not None
        and stored.digest == work.digest(limits)
        and all((folder.files / name).exists() for name in stored.files)
        and not any(map(PathFinder.find_spec, stored.missing))  # installed since
    )


def _try_solution(assignment: Assignment, runner: Runner, limits: Limits) -> None:
    """Refuse to grade where even the solution fails. This also compiles what the class will use."""
    files = named_files(assignment.solution, assignment.path.parent)
    cells, _ = merge(assignment.solution, assignment)
    generous = Limits(max(limits.seconds, 300), limits.megabytes)
    scores = run_and_score(cells, assignment.parts, runner, files, generous)
    for part in assignment.parts:
        if part.kind == "test" and scores[part.id].points != part.points:
            reasons = "\n".join(scores[part.id].reasons)
            problems = (problem(cell.outcome) for cell in cells if cell.role != "test")
            first = next(filter(None, problems), "")
            raise EpicourseError(
                f"Nobody was graded, because {assignment.path} itself fails `{part.id}` here: "
                f"{reasons} {first}\nCorrect it, or raise --memory if that ran out."
            )


def _run_all(
    waiting: Sequence[Student], total: int, folder: Folder, limits: Limits, jobs: int
) -> None:
    assignment, stop = folder.assignment, threading.Event()
    idle: queue.SimpleQueue[Runner] = queue.SimpleQueue()

    def run(student: Student) -> None:
        runner = idle.get()
        try:
            result = mark(choose(student, assignment), runner, limits, folder.files)
        except Exception as error:  # without a digest, so it is tried again next time
            result = Result(status=[f"could not be graded ({type(error).__name__}: {error})"])
        finally:
            idle.put(runner)
        result.save(folder.result(student))

    done = total - len(waiting)
    bar = tqdm(desc="Trying the solution", total=total, initial=done, unit="student")
    with bar, contextlib.ExitStack() as stack:
        runners = [stack.enter_context(Runner(stop)) for _ in range(min(jobs, len(waiting)))]
        pool = ThreadPoolExecutor(len(runners))
        stack.callback(pool.shutdown, cancel_futures=True)
        stack.callback(stop.set)
        _try_solution(assignment, runners[0], limits)
        for runner in runners:
            runner.preload = runners[0].modules
            idle.put(runner)
        bar.set_description("Grading")
        for job in [pool.submit(run, student) for student in waiting]:
            while not job.done():  # a wait without end could not be interrupted on Windows
                wait([job], timeout=0.2)
            job.result()
            bar.update()
