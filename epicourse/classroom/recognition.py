"""Find the cells that were handed out in a student's notebook, and what the student has added.

A set may list the text of its earlier handouts in ``metadata.epicourse.earlier``; see
docs/exercises.md. A notebook made from one of those is recognised like any other.
"""

import re
from dataclasses import dataclass, field
from difflib import get_close_matches

from nbformat import NotebookNode

from .assignment import Assignment
from .authoring.release import answer_names, asked_names
from .notebook import grade_id, own_metadata, role
from .running.runner import Outcome


@dataclass(eq=False)
class Cell:
    """A cell as it is graded. ``origin`` is the number of its original in the exercise."""

    source: str
    is_code: bool
    origin: int | None = None
    role: str = ""
    id: str = ""
    saved: NotebookNode | None = None  # the student's cell, with its outputs and pictures
    number: int = 0  # its place in the student's notebook, from 1
    added: str = ""  # the lines that were not handed out
    intact: bool = False  # it reads just as it was handed out
    outcome: Outcome = field(default_factory=Outcome)  # once it has been run


def belongs(submission: NotebookNode, exercise: NotebookNode) -> bool:
    """Whether a notebook is an attempt at this exercise, and not another set or a lesson."""
    ours = {grade_id(cell) for cell in exercise.cells if role(cell)}
    theirs = {grade_id(cell) for cell in submission.cells if role(cell)}
    if theirs:
        return len(theirs & ours) > len(theirs - ours)
    # The metadata is gone, or the answers were typed into a new notebook.
    code = "\n".join(cell.source for cell in submission.cells if cell.cell_type == "code")
    if any(role(cell) == "test" and cell.source.strip() in code for cell in exercise.cells):
        return True
    names = asked_names(exercise)
    return 2 * sum(defines(code, name) or f'"{name}"' in code for name in names) > len(names)


def defines(code: str, name: str) -> bool:
    """Whether the code gives ``name`` a value other than the blank that was handed out."""
    target = rf"([\w, ]*, *)?{name} *(,[\w, ]*)?=(?!=| *\.\.\.)"
    return bool(re.search(rf"(?m)^(def +{name}\b|{target})", code))


def identify(submission: NotebookNode, assignment: Assignment) -> list[Cell]:
    """Return the student's cells, each with its original in the exercise if it has one."""
    models = assignment.exercise.cells
    earlier = own_metadata(assignment.solution).get("earlier", {}).get("cells", {})
    texts = [[_lines(text) for text in (m.source, *earlier.get(m.get("id"), []))] for m in models]
    cells = [
        Cell(c.source, c.cell_type == "code", _origin(c, models, texts), saved=c, number=number)
        for number, c in enumerate(submission.cells, 1)
    ]
    # Colab and VS Code may rewrite ids and metadata. Then an edited question is known by its
    # lines, and an answer by its place between the question and the test.
    for k, model in enumerate(models):
        if not role(model) and all(cell.origin != k for cell in cells):
            alike = (c for c in cells if c.origin is None and _resembles(c.source, texts[k]))
            if cell := next(alike, None):
                cell.origin = k
    for k, model in enumerate(models):
        if role(model) in ("answer", "written") and all(cell.origin != k for cell in cells):
            _find_between(cells, k, models)
    for cell in cells:
        known = [] if cell.origin is None else texts[cell.origin]
        usual = {line for lines in known for line in lines} - {""}
        new = [line for line in cell.source.split("\n") if _plain(line) not in usual]
        cell.added, cell.intact = "\n".join(new).strip(), _lines(cell.source) in known
        if cell.origin is not None:
            cell.role, cell.id = role(models[cell.origin]), grade_id(models[cell.origin])
    return cells


def other_version(submission: NotebookNode, assignment: Assignment) -> str:
    """Return the start of a question that the student was given in other words, or ""."""
    earlier = own_metadata(assignment.solution).get("earlier", {}).get("released", [])
    ours = [None, own_metadata(assignment.exercise)["released"], *earlier]
    is_foreign = own_metadata(submission).get("released") not in ours
    cells = identify(submission, assignment)
    for k, model in enumerate(assignment.exercise.cells):
        found = [cell for cell in cells if cell.origin == k]
        if role(model) or any(cell.intact for cell in found):
            continue
        text = " ".join(_lines("\n".join(cell.source for cell in found)))
        added = [line[:1000] for cell in found if not cell.is_code for line in _lines(cell.added)]
        gone = [line[:1000] for line in _lines(model.source) if line not in text]
        if is_foreign or any(get_close_matches(line, added[:50], cutoff=0.8) for line in gone):
            return model.source.strip().partition("\n")[0].lstrip("# ")[:60]
    return ""


def last_of(cells: list[Cell], origins: range) -> int:
    """Return the position of the last cell that stands for one of ``origins``, or -1."""
    return max((j for j, cell in enumerate(cells) if cell.origin in origins), default=-1)


def _plain(line: str) -> str:
    """Return a line without its links, which a handout may have lost, and its spacing."""
    return " ".join(re.sub(r"\[([^\[\]]*)\]\([^()]*\)", r"\1", line).split())


def _lines(text: str) -> list[str]:
    return [line for line in map(_plain, text.split("\n")) if line]


def _origin(
    cell: NotebookNode, models: list[NotebookNode], texts: list[list[list[str]]]
) -> int | None:
    """Find a cell's original: by its grade_id, or else by its id, its text or what it checks."""
    lines = _lines(cell.source)
    checked = set(answer_names(cell.source)) if cell.source.lstrip().startswith("with ") else set()
    guesses = (
        [k for k, m in enumerate(models) if grade_id(cell) and grade_id(m) == grade_id(cell)],
        [k for k, m in enumerate(models) if m.get("id") and m.id == cell.get("id")],
        [k for k, known in enumerate(texts) if lines in known],
        [k for k, m in enumerate(models) if checked and checked & set(answer_names(m.source))],
    )
    return next((found[0] for found in guesses if len(found) == 1), None)


def _resembles(source: str, known: list[list[str]]) -> bool:
    text = " ".join(_lines(source))
    return any(
        2 * sum(line in text for line in lines) > len(lines)
        or (lines[0].startswith("##") and text.startswith(lines[0]))
        for lines in known
    )


def _find_between(cells: list[Cell], k: int, models: list[NotebookNode]) -> None:
    start = last_of(cells, range(k)) + 1
    end = next((j for j in range(start, len(cells)) if cells[j].origin is not None), len(cells))
    following = cells[end].origin if end < len(cells) else len(models)
    if start and cells[start - 1].origin == k - 1 and following == k + 1:
        names = re.findall(r"(?m)^(?:def )?(\w+)(?:\(| = \.\.\.)", models[k].source)
        fitting = [c for c in cells[start:end] if c.is_code == (models[k].cell_type == "code")]
        defining = [c for c in fitting if any(defines(c.source, name) for name in names)]
        if chosen := defining or fitting:
            chosen[0].origin = k
