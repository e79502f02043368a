"""Turn a solution notebook into the exercise that students get.

The markers and the cell metadata are nbgrader's, and so is the result, but for one thing: an
answer cell that nobody has touched runs without an error, and so does its test.
"""

import ast
import copy
import json
import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from nbformat import NotebookNode

from ...core.errors import EpicourseError
from ..notebook import grade_id, own_metadata, read, role, set_role, write
from ..safe_writing import digest
from .slips import check_shares, refuse_unmarked_answers

SOLUTION, HIDDEN_TESTS, MARK_SCHEME = "SOLUTION", "HIDDEN TESTS", "MARK SCHEME"
NEAR_MARKER = re.compile(
    r"(?im)^ *(?:#+|<!--) *(?:BEGIN|END)[ _-]*(?:SOLUTION|HIDDEN|MARK).{0,12}$"
)
CODE_STUB, TEXT_STUB = "# YOUR CODE HERE", "YOUR ANSWER HERE"
# An answer cell whose id begins with this illustrates the solution, and is left out altogether.
SOLUTION_ONLY = "solution_only"


def make_exercise(solution: NotebookNode) -> NotebookNode:
    """Return a copy without answers, hidden tests, mark schemes, explanations and outputs."""
    _validate(solution)
    exercise = copy.deepcopy(solution)
    asked = asked_names(solution)
    cells = []
    for cell in exercise.cells:
        if grade_id(cell).startswith(SOLUTION_ONLY):
            continue
        if role(cell) in ("answer", "written"):
            cell.source = _blank(cell, asked)
            cell.metadata.pop("alt", None)  # it describes the answer
        for marker in (HIDDEN_TESTS, MARK_SCHEME):
            cell.source = _replace(cell.source, marker, lambda first, last: [])
        cell.source = cell.source.strip("\n")
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
        if role(cell) == "test":
            cell.metadata["editable"] = False
            if not answer_names(cell.source):  # bare assertions, past which "Run All" must go on
                cell.metadata["tags"] = sorted({*cell.metadata.get("tags", []), "raises-exception"})
        if "attachments" in cell:
            cell.attachments = {k: v for k, v in cell.attachments.items() if k in cell.source}
        if cell.source.strip() or role(cell) == "test":
            if grade_id(cell):
                cell.metadata["deletable"] = False
            cells.append(cell)
    exercise.cells = cells
    exercise.metadata.pop("widgets", None)
    exercise.metadata["epicourse"] = {"released": fingerprint(exercise)}
    return exercise


def in_step(solution: Path, target: Path) -> bool:
    """Whether ``target`` is exactly the exercise that ``solution`` gives."""
    return target.exists() and read(target) == _exercise_of(solution)


def release(solution: Path, target: Path) -> None:
    """Write the exercise of ``solution`` to ``target``, unless someone has worked in that file."""
    exercise = _exercise_of(solution)
    if target.exists():
        if target.samefile(solution):
            raise EpicourseError(f"{target} is the solution itself. Give another folder in --out.")
        refuse_worked_in(target, "released", "Rename or delete it, then release again.")
    write(exercise, target)


def refuse_worked_in(path: Path, stamp: str, remedy: str) -> None:
    """Refuse a notebook whose text has changed since its fingerprint was noted as ``stamp``."""
    present = read(path)
    if own_metadata(present).get(stamp) != fingerprint(present):
        raise EpicourseError(f"{path} has been worked in, so it is left alone. {remedy}")


def rubric(cell: NotebookNode) -> str:
    """Return the mark scheme in a cell of a solution notebook, or "" if it has none."""
    lines = cell.source.split("\n")
    regions = _regions(cell.source, MARK_SCHEME)
    return "\n".join(line for first, last in regions for line in lines[first + 1 : last]).strip()


def model_answer(cell: NotebookNode) -> str:
    """Return the text of a written answer's cell, without its mark scheme and markers."""
    text = _replace(cell.source, MARK_SCHEME, lambda first, last: [])
    text = re.sub(rf"(?m)^.*(BEGIN|END) {SOLUTION}.*\n?", "", text).strip()
    return f"```python\n{text}\n```" if cell.cell_type == "code" else text


def hidden_lines(source: str) -> set[int]:
    """Return the lines, counted from 1, of the hidden parts of a test cell."""
    regions = _regions(source.lstrip("\n"), HIDDEN_TESTS)
    return {line + 1 for first, last in regions for line in range(first, last + 1)}


def answer_names(source: str) -> list[str]:
    """Return the variables that a test names in ``expect.answers(...)``."""
    calls = re.findall(r"\banswers\(([^)]*)\)", source)
    return list(dict.fromkeys(re.findall(r"""["'](\w+)(?:\[\w+\])?["']""", " ".join(calls))))


def asked_names(notebook: NotebookNode) -> list[str]:
    """Return the variables that the test cells ask for."""
    return answer_names("\n".join(cell.source for cell in notebook.cells if role(cell) == "test"))


def bindings(source: str) -> list[tuple[int, str]]:
    """Return each name that the code assigns or defines, after its line counted from 1."""
    found = []
    for node in _nodes(source):
        if isinstance(node, ast.FunctionDef):
            found.append((node.lineno, node.name))
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            found.append((node.lineno, node.id))
    return sorted(found)


def label_explanations(notebook: NotebookNode) -> None:
    """Make each plain Markdown cell with a mark scheme a task worth nothing.

    nbgrader removes a mark scheme only from a task cell, and refuses one anywhere else.
    """
    taken = {grade_id(cell) for cell in notebook.cells}
    names = (f"explanation_{k}" for k in range(1, 2 * len(notebook.cells) + 1))
    free = (name for name in names if name not in taken)
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and not role(cell) and _regions(cell.source, MARK_SCHEME):
            set_role(cell, "task", next(free))


def _exercise_of(solution: Path) -> NotebookNode:
    notebook = read(solution)
    try:
        exercise = make_exercise(notebook)
        refuse_unmarked_answers(notebook)
        return exercise
    except EpicourseError as error:
        raise EpicourseError(f"{solution}: {error}") from None


def fingerprint(notebook: NotebookNode) -> str:
    """Return a digest of the text of the cells."""
    return digest(json.dumps([cell.source for cell in notebook.cells if cell.source.strip()]), 16)


def _validate(solution: NotebookNode) -> None:
    """Refuse a notebook in which a slip could hand an answer to the students."""
    ids = Counter(grade_id(cell) for cell in solution.cells if role(cell))
    if not ids:
        raise EpicourseError("No cell is marked as an answer or a test. See docs/exercises.md.")
    for name, count in ids.items():
        if count > 1 or not re.fullmatch(r"[\w-]+", name, re.ASCII):
            raise EpicourseError(
                f"The grade_id `{name}` is repeated or malformed. Give each graded cell its own, "
                "made of letters, digits, - and _."
            )
    homes = {SOLUTION: ("answer", "written"), HIDDEN_TESTS: ("test", "written")}
    for cell in solution.cells:
        check_shares(cell)
        for line in NEAR_MARKER.findall(cell.source):
            if not re.search(f"(BEGIN|END) ({SOLUTION}|{HIDDEN_TESTS}|{MARK_SCHEME})", line):
                raise EpicourseError(
                    f"`{line.strip()}` is nearly a marker. Write BEGIN or END, and then "
                    f"{SOLUTION}, {HIDDEN_TESTS} or {MARK_SCHEME}, in capitals."
                )
        for marker, roles in homes.items():
            if _regions(cell.source, marker) and role(cell) not in roles:
                raise EpicourseError(
                    f"The cell that begins `{cell.source.strip().splitlines()[0]}` has BEGIN "
                    f"{marker}, but its nbgrader metadata does not say that it is the {roles[0]}. "
                    "See docs/exercises.md."
                )


def _regions(source: str, marker: str) -> list[tuple[int, int]]:
    """Return the numbers of the BEGIN and END lines of each marked region."""
    found = [
        (number, word)
        for number, line in enumerate(source.split("\n"))
        for word in ("BEGIN", "END")
        if f"{word} {marker}" in line
    ]
    if [word for _, word in found] != ["BEGIN", "END"] * (len(found) // 2):
        raise EpicourseError(
            f"BEGIN {marker} and END {marker} do not pair up in the cell that begins "
            f"`{source.strip().splitlines()[0]}`. Check their spelling."
        )
    return [(found[k][0], found[k + 1][0]) for k in range(0, len(found), 2)]


def _replace(source: str, marker: str, stub: Callable[[int, int], list[str]]) -> str:
    lines = source.split("\n")
    for first, last in reversed(_regions(source, marker)):
        indent = lines[first][: len(lines[first]) - len(lines[first].lstrip())]
        lines[first : last + 1] = [indent + line for line in stub(first, last)]
    return "\n".join(lines)


def _nodes(source: str) -> list[ast.AST]:
    try:
        return list(ast.walk(ast.parse(source)))
    except SyntaxError:  # IPython's own syntax
        return []


def _blank(cell: NotebookNode, asked: list[str]) -> str:
    source = cell.source
    if not _regions(source, SOLUTION):  # then the whole cell is the answer
        source = f"# BEGIN {SOLUTION}\n{source}\n# END {SOLUTION}"
    if cell.cell_type != "code":
        return _replace(source, SOLUTION, lambda first, last: [TEXT_STUB])
    functions = [node for node in _nodes(source) if isinstance(node, ast.FunctionDef)]

    def in_function(line: int) -> bool:
        return any(f.lineno <= line < (f.end_lineno or 0) for f in functions)

    def stub(first: int, last: int) -> list[str]:
        if in_function(first):
            return [CODE_STUB, "raise NotImplementedError"]
        inside = [(line - 1, name) for line, name in bindings(source) if first < line - 1 < last]
        names = [name for line, name in inside if name in asked and not in_function(line)]
        blanks = [f"{name} = ..." for name in dict.fromkeys(names)]
        if not blanks and source.split("\n")[first][0].isspace():  # a block cannot be empty
            return [CODE_STUB, "pass"]
        return [CODE_STUB, *blanks]

    return _replace(source, SOLUTION, stub)
