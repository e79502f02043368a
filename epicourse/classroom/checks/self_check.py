"""A student's own check: the visible tests, run from the top in a fresh process, as in grading."""

import copy
import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode

from ...core.errors import EpicourseError
from ...core.report import Report, escape, table
from ..assignment import Assignment, named_files, parts
from ..authoring.release import TEXT_STUB, fingerprint
from ..course import source
from ..merge import merge
from ..notebook import grade_id, own_metadata, parse, read, role
from ..running.runner import RUNNING, Limits, Runner
from ..running.scoring import problem, run_and_score
from ..written_answers import answer_cells


@dataclass(frozen=True)
class Row:
    """One test or written answer. ``score`` is None where a person gives the mark."""

    exercise: str
    score: float | None
    points: float
    message: str


@dataclass(frozen=True, repr=False)
class Checked(Report):
    """The result of :func:`check`: ``score`` out of ``possible`` on the visible checks."""

    name: str
    rows: tuple[Row, ...]
    notes: tuple[str, ...]

    @property
    def score(self) -> float:
        return sum(row.score or 0 for row in self.rows)

    @property
    def possible(self) -> float:
        return sum(row.points for row in self.rows if row.score is not None)

    def _lines(self) -> tuple[str, list[tuple[str, str, str]], list[str]]:
        rows = [
            (r.exercise, f"{'?' if r.score is None else f'{r.score:g}'} / {r.points:g}", r.message)
            for r in self.rows
        ]
        caveat = "This is the file as it was last saved. Grading adds hidden checks."
        headline = f"{self.name}: {self.score:g} of {self.possible:g} points on the visible checks"
        return headline, rows, [*self.notes, caveat]

    def _markdown(self) -> str:
        headline, rows, notes = self._lines()
        body = table(["Exercise", "Points", "Result"], [[escape(c) for c in row] for row in rows])
        return "\n\n".join([f"**{escape(headline)}**", body, *map(escape, notes)])

    def __repr__(self) -> str:
        headline, rows, notes = self._lines()
        width = max(len(name) for name, _, _ in rows)
        body = [f"  {name:<{width}} {points:>8}  {message}" for name, points, message in rows]
        return "\n".join([headline, *body, *notes])


def check(
    notebook: str | os.PathLike[str] | None = None, *, timeout: float = 30, memory: float = 2000
) -> Checked | None:
    """Run an exercise notebook afresh, as the grader will, and score its visible checks.

    Save first: the file is run, not what is on the screen. It is not changed.

    Parameters
    ----------
    notebook : path, optional
        Left out, it is the notebook that is open in JupyterLab, VS Code or Colab.
    timeout, memory : float
        Seconds of processor time for one cell, and megabytes for the notebook.

    Returns
    -------
    Checked
        With ``score`` and ``possible``. In a notebook that is itself being checked or graded the
        call does nothing and returns None, so it can stay in what is handed in.

    Examples
    --------
    >>> ec.check("exercises/01_compartment_models.ipynb").score  # doctest: +SKIP
    0
    """
    if os.environ.get(RUNNING):
        return None
    limits = Limits(timeout, memory)
    if notebook is None and "google.colab" in sys.modules:
        path, submission = Path("This notebook"), _from_colab()
    else:
        path = _open_notebook() if notebook is None else Path(notebook)
        submission = read(path)
    exercise = _handed_out(submission)
    if not (graded := parts(exercise)):
        raise EpicourseError(f"{path} has no checks. Name an exercise notebook, not a lesson.")
    cells, repairs = merge(submission, Assignment(path, exercise, exercise, graded))
    with Runner() as runner:
        scores = run_and_score(cells, graded, runner, named_files(submission, path.parent), limits)
    notes = [f"Put right for this run, as in grading: {'; '.join(repairs)}."] if repairs else []
    for cell in cells:
        if cell.role != "test" and (text := problem(cell.outcome)):
            start = cell.source.strip().partition("\n")[0][:60]
            notes.append(f'In the cell that begins "{start}": {text}')
    rows = []
    for part in graded:
        if part.kind == "test":
            earned = scores[part.id]
            rows.append(Row(part.exercise, earned.points, part.points, " ".join(earned.reasons)))
        else:
            blank = part.kind == "written" and not answer_cells(cells, part.id, exercise)
            message = "○ not written yet." if blank else "Your lecturer marks this."
            rows.append(Row(part.exercise, None, part.points, message))
    return Checked(path.name, tuple(rows), tuple(notes))


def _open_notebook() -> Path:
    """Return the notebook of this kernel, whose name VS Code or the Jupyter server passes on."""
    import __main__

    names = [vars(__main__).get(name) for name in ("__vsc_ipynb_file__", "__session__")]
    for name in (*names, os.environ.get("JPY_SESSION_NAME")):
        for path in (Path(name or ""), Path(Path(name or "").name)):
            if path.suffix == ".ipynb" and path.is_file():
                return path
    raise EpicourseError(
        'Cannot tell which notebook this is. Give its file name: ec.check("my_notebook.ipynb").'
    )


def _from_colab() -> NotebookNode:
    """Return the open notebook. Colab keeps it in the browser, and not on this machine's disk."""
    try:
        from google.colab import _message

        reply = _message.blocking_request("get_ipynb", timeout_sec=60)
        return parse(json.dumps(reply["ipynb"]).encode(), "The notebook")
    except Exception:  # the request is not one that Colab documents
        raise EpicourseError(
            "Colab did not hand over the notebook. Download it, upload it in the Files panel, and "
            'give its name: ec.check("my_notebook.ipynb").'
        ) from None


def _handed_out(submission: NotebookNode) -> NotebookNode:
    """Return the course's copy of this very exercise, or else the notebook's own graded cells."""
    edition = own_metadata(submission).get("released")
    is_bare = not any(map(role, submission.cells))
    texts = {cell.source.strip() for cell in submission.cells}
    for exercise in map(read, source().glob("exercises/*.ipynb")):
        tests = {cell.source.strip() for cell in exercise.cells if role(cell) == "test"}
        if fingerprint(exercise) == edition or (is_bare and 2 * len(tests & texts) > len(tests)):
            return exercise
    first = {grade_id(cell): cell for cell in reversed(submission.cells) if role(cell)}
    cells = [cell for cell in submission.cells if not role(cell) or first[grade_id(cell)] is cell]
    cells = copy.deepcopy(cells)
    for cell in cells:
        if role(cell) == "written":
            cell.source = TEXT_STUB
    return NotebookNode(cells=cells)
