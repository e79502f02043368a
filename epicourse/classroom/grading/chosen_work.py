"""Choose what to grade among one student's files: the notebook, its data, and any documents."""

import contextlib
import json
import os
import re
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any

from nbformat import NotebookNode

from ... import __version__
from ...core.errors import EpicourseError
from ..assignment import Assignment, named_files
from ..course import source
from ..merge import attempts
from ..notebook import parse, role
from ..recognition import belongs, other_version
from ..running.runner import Limits
from ..safe_writing import digest
from .submissions import MAX_FILE, MAX_STUDENT, UNREADABLE, File, Student, unzipped

# Any other file may hold a written answer.
DATA = ".ipynb .py .pyc .csv .tsv .xls .xlsx .json .npy .npz .pkl .dat .toml .yml .yaml"
MAX_DOCUMENTS = 20
OUR_PAGES = (b"# Your exercises", b"# epicourse")  # the README of a handout, and the course's
WRONG_SET = "the ids of the graded cells"


@dataclass
class Work:
    """The notebook to grade, if there is one, the files beside it, and remarks on the choice."""

    assignment: Assignment
    notebook: NotebookNode | None = None
    files: dict[str, bytes] = field(default_factory=dict)
    documents: dict[str, bytes] = field(default_factory=dict)
    status: list[str] = field(default_factory=list)
    mismatch: str = ""  # where the student's handout differs from the assignment

    def digest(self, limits: Limits) -> str:
        solution = self.assignment.solution
        ours = [(c.cell_type, c.source, c.metadata.get("nbgrader")) for c in solution.cells]
        files = {k: digest(v) for k, v in (self.files | self.documents).items()}
        bounds = f"{limits.seconds:g} s, {limits.megabytes:g} MB"
        theirs = self.notebook and self.notebook.cells
        text = json.dumps([__version__, ours, theirs, files, self.status, bounds], sort_keys=True)
        return digest(text)


def choose(student: Student, assignment: Assignment) -> Work:
    """Pick the notebook with the most answers and, of those, the latest."""
    work = Work(assignment)
    if student.late:
        work.status.append("late")
    files = unzipped(student.files, work.status)
    chosen = _pick(work, files, student.names_file)
    remarks: list[str] = []
    if assignment.set_of:
        own, remarks = assignment.set_of(student.name, student.id, work.notebook)
        work.status += remarks
        if own is None:
            work.notebook = None
        work.assignment = own or assignment
    if work.notebook:  # a remark says already whose sheet it is
        work.mismatch = "" if remarks else other_version(work.notebook, work.assignment)
    # The data files that the exercise or a hidden test names come from the lecturer.
    tests = [cell for cell in work.assignment.solution.cells if role(cell) == "test"]
    cells = NotebookNode(cells=[*work.assignment.exercise.cells, *tests])
    ours = named_files(cells, work.assignment.path.parent)
    if chosen:
        work.files = _beside(chosen, files, work.status) | ours
    others = [f for f in files if f is not chosen and _is_document(f, ours)]
    others.sort(key=lambda f: not f.parts[-1].lower().endswith((".pdf", ".jpg", ".jpeg", ".png")))
    if len(others) > MAX_DOCUMENTS:
        work.status.append(f"{len(others)} other files (the first {MAX_DOCUMENTS} are shown)")
    work.documents = _read({"/".join(f.parts): f for f in others[:MAX_DOCUMENTS]}, work.status)
    work.status = list(dict.fromkeys(work.status))
    return work


def _pick(work: Work, files: list[File], any_name: bool) -> File | None:
    assignment, problems, candidates = work.assignment, [], 0
    best: tuple[Any, ...] = ()
    for file in files:
        name = file.parts[-1]
        try:
            notebook = _open(file)
        except EpicourseError as problem:
            problems.append(f"{problem} ({name})")
            continue
        if notebook and not belongs(notebook, assignment.exercise):
            problems.append(f"wrong assignment ({name})")
            if any(map(role, notebook.cells)):
                work.mismatch = WRONG_SET
        elif notebook:
            candidates += 1
            answered = attempts(notebook, assignment)
            if (answered, file.age, file.parts) > best[:3]:
                best, work.notebook = (answered, file.age, file.parts, file), notebook
    if not best:
        names = ", ".join(file.parts[-1] for file in files[:5] if file.size)
        work.status += problems[:5] or [f"no notebook ({names})" if names else "no notebook"]
        return None
    chosen = best[-1]
    name = chosen.parts[-1]
    # Canvas numbers a file that is handed in again.
    usual = re.fullmatch(rf"{re.escape(assignment.name)}(-\d+)?\.ipynb", name)
    if candidates > 1:
        work.status.append(f"{candidates} notebooks (graded {'/'.join(chosen.parts)})")
    elif not (usual or (any_name and name.endswith(".ipynb"))):
        work.status.append(f"renamed file ({name})")
    lesson = f"wrong assignment ({assignment.name}.ipynb)"
    others = [p.replace("wrong assignment", "another notebook") for p in problems if p != lesson]
    work.status += [f"also {problem}" for problem in others[:5]]
    return chosen


def _open(file: File) -> NotebookNode | None:
    """Return the notebook in a file of any name, or None if it was not meant to be one."""
    meant = ".ipynb" in file.parts[-1].lower() and not file.parts[-1].endswith((".pdf", ".html"))
    if file.size > MAX_FILE:
        if meant:
            raise EpicourseError("file too large")
        return None
    try:
        content = file.read()
        if meant or (b"{" in content[:20] and b'"cell_type"' in content):
            return parse(content, "")
    except UNREADABLE:
        if meant:
            raise EpicourseError("corrupt file") from None
    return None


def _is_document(file: File, ours: dict[str, bytes]) -> bool:
    path = PurePosixPath(*file.parts)
    if not file.size or path.name in ours or path.suffix.lower() in DATA.split():
        return False
    if path.name == "README.md" and file.size <= MAX_FILE:
        with contextlib.suppress(*UNREADABLE):
            return not file.read().startswith(OUR_PAGES)
    return not (path.parent.name == "docs" and path.name in os.listdir(source() / "docs"))


def _beside(chosen: File, files: list[File], status: list[str]) -> dict[str, bytes]:
    """Return the student's data files and modules, by their path from the notebook."""
    found, depth = {}, len(chosen.parts) - 1
    for file in sorted(files, key=lambda file: file.age):
        name = "/".join(file.parts[depth:])
        if file is chosen or file.parts[:depth] != chosen.parts[:depth] or not name:
            continue
        # On Windows a colon names a drive, and trailing dots and spaces are dropped.
        if (
            not name.endswith(".ipynb")
            and ":" not in name
            and all(p.strip(". ") for p in file.parts)
        ):
            found[name] = file
    # Canvas renames a second upload to helper-1.py, and a browser a download to helper (1).py.
    renamed = {}
    for name, file in found.items():
        first = re.sub(r"(-\d{1,2}| ?\(\d+\))(?=\.\w+$)", "", name)
        if first not in found or (first.endswith(".py") and found[first].age < file.age):
            renamed[first] = name
    for first, name in renamed.items():
        found[first] = found[name]
        if first.endswith(".py"):
            status.append(f"renamed file ({name} is used as {first})")
    return _read(found, status)


def _read(files: dict[str, File], status: list[str]) -> dict[str, bytes]:
    found, room = {}, MAX_STUDENT
    for name, file in files.items():
        if file.size > min(MAX_FILE, room):
            status.append(f"file too large, left out ({file.parts[-1]})")
            continue
        room -= file.size
        try:
            found[name] = file.read()
        except UNREADABLE:
            status.append(f"corrupt file, left out ({file.parts[-1]})")
    return found
