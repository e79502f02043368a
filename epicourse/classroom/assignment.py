"""An exercise set as it is handed out and graded: its notebooks, its points and its files."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from nbformat import NotebookNode

from ..core.errors import EpicourseError, suggest
from .authoring.release import SOLUTION_ONLY, make_exercise, model_answer, rubric
from .course import source
from .notebook import grade_id, read, role

HEADING = re.compile(r"^#+ *(Exercise +[\w.]*\w)(?: *\(.*?\))?[.:]? *(.*)$", re.MULTILINE)
OTHER_HEADING = re.compile(r"^## *(.+?) *\([^()]*\d points?\)()$", re.MULTILINE)


@dataclass(frozen=True)
class Part:
    """A cell that carries points. ``exercise`` is the column of grades.csv that they go to."""

    id: str
    exercise: str
    title: str
    points: float
    kind: str  # "test", or "written" or "task", which a person marks
    question: str
    rubric: str
    model_answer: str


@dataclass(frozen=True)
class Assignment:
    """The lecturer's notebook, the exercise made from it, and the cells that carry points.

    Where the questions differ by student, though their ids and points do not, this is any one
    student's. ``set_of`` then takes a student's name, id on the platform and notebook, and returns
    that student's set, or None if there is none, with remarks for the status.
    """

    path: Path
    solution: NotebookNode
    exercise: NotebookNode
    parts: list[Part]
    set_of: Callable[..., tuple["Assignment | None", list[str]]] | None = None

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def points(self) -> float:
        return sum(part.points for part in self.parts)


def load(which: str) -> Assignment:
    """Return the set with this number or name, or the one in this solution notebook."""
    path = _locate(which)
    solution = read(path)
    if "released" in solution.metadata.get("epicourse", {}) and not any(
        "BEGIN SOLUTION" in cell.source for cell in solution.cells
    ):
        raise EpicourseError(f"{path} is the students' copy. Name the notebook with the solutions.")
    return from_solution(solution, path)


def from_solution(solution: NotebookNode, path: Path) -> Assignment:
    """Return the set in a solution notebook. ``path`` gives its name and its data files' folder."""
    try:
        exercise = make_exercise(solution)
        solution.cells = [c for c in solution.cells if not grade_id(c).startswith(SOLUTION_ONLY)]
        return Assignment(path, solution, exercise, parts(solution))
    except EpicourseError as error:
        raise EpicourseError(f"{path}: {error}") from None


def _locate(which: str) -> Path:
    if which.endswith(".ipynb") or Path(which).is_file():
        return Path(which)
    # A lecturer's edited copy of the course comes before the one that was installed.
    sets = {p.stem: p for root in (source(), Path()) for p in root.glob("solutions/*.ipynb")}
    prefix = which.zfill(2) if which.isdecimal() else which
    found = [name for name in sorted(sets) if name == which or name.startswith(f"{prefix}_")]
    if len(found) != 1:
        advice = suggest(which, found or sorted(sets))
        problem = "More than one exercise set is" if found else "There is no exercise set"
        raise EpicourseError(f"{problem} called `{which}`. {advice}")
    return sets[found[0]]


def parts(notebook: NotebookNode) -> list[Part]:
    """Return the cells with points, each under the last "Exercise" heading before it, if any."""
    found, exercise, title, question = [], "", "", ""
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and not role(cell):
            if heading := HEADING.search(cell.source) or OTHER_HEADING.search(cell.source):
                exercise, title, question = heading[1], heading[2].replace("$", ""), ""
            question += re.sub(r"(?s)<details>.*?</details>", "", cell.source).strip() + "\n\n"
        if role(cell) not in ("test", "written", "task"):
            continue
        name, points = grade_id(cell), cell.metadata.nbgrader.get("points")
        if not isinstance(points, int | float) or not points >= 0:
            raise EpicourseError(f"The cell `{name}` has no points. Give it a number, 0 or more.")
        if points or role(cell) == "test":
            kind = "task" if role(cell) == "test" and cell.cell_type != "code" else role(cell)
            texts = question.strip(), rubric(cell), model_answer(cell)
            found.append(Part(name, exercise or name, title, points, kind, *texts))
            question = "" if not exercise else question
    return found


def named_files(notebook: NotebookNode, folder: Path) -> dict[str, bytes]:
    """Return the files in ``folder`` that the code quotes or imports, or the text links to."""
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    names = re.findall(r"""(?<=["'])[\w.][\w ./-]{0,200}\.\w+(?=["'])""", code)
    names += [f"{name}.py" for name in re.findall(r"(?m)^\s*(?:import|from) +(\w+)", code)]
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    links = re.findall(r"""(?:\]\(<?|src=["'])([\w.][\w %./-]{0,200}\.\w+)(?=[)>"' ])""", text)
    linked = (Path(unquote(link)) for link in links)  # a notebook beside a solution may be one too
    names += (str(path) for path in linked if not path.anchor and path.suffix.lower() != ".ipynb")
    paths = sorted({Path(name) for name in names if ".." not in name})
    return {
        path.as_posix(): (folder / path).read_bytes()
        for path in paths
        if path.suffix != ".ipynb" and (folder / path).is_file()
    }
