"""Put the lecturer's checks into a student's notebook, whatever has happened to its cells.

The student's own cells stay in the student's order. Each test comes from the lecturer's copy and
runs once, after the cells that it is about.
"""

from collections import Counter, defaultdict

from nbformat import NotebookNode

from .assignment import Assignment
from .notebook import grade_id, role
from .recognition import Cell, identify, last_of


def attempts(submission: NotebookNode, assignment: Assignment) -> int:
    """Return how many answer cells differ from those that were handed out."""
    cells = identify(submission, assignment)
    return len({c.id for c in cells if c.role in ("answer", "written") and not c.intact})


def merge(submission: NotebookNode, assignment: Assignment) -> tuple[list[Cell], list[str]]:
    """Return the cells to run, with the lecturer's tests, and a note of each repair."""
    cells = identify(submission, assignment)
    copies = Counter(cell.origin for cell in cells)
    final = {grade_id(cell): cell.source for cell in assignment.solution.cells if role(cell)}
    repairs = defaultdict(list)
    for k, model in enumerate(assignment.exercise.cells):
        kind, name, is_code = role(model), grade_id(model), model.cell_type == "code"
        found = [cell for cell in cells if cell.origin == k]
        untouched = [cell for cell in found if cell.intact]
        if kind in ("test", "answer", "written") and copies[k] != 1:
            label = "test" if kind == "test" else "answer"
            repairs[f"{'duplicated' if found else 'deleted'} {label} cell"].append(name)
        if kind == "test" and is_code:
            genuine = [c for c in found if c.intact or c.source.strip() == final[name].strip()]
            if found and not any(cell.is_code for cell in genuine):
                repairs["edited test cell"].append(name)
            test = Cell(final[name], True, k, kind, name, found[-1].saved if found else None)
            if not _place(test, found, untouched, cells, assignment.exercise):
                repairs["reordered test cell"].append(name)
        elif kind in ("answer", "written"):
            for cell in found:
                cell.is_code = is_code
            if len(untouched) < len(found):  # a blank copy must not undo the answer
                cells = [cell for cell in cells if cell not in untouched]
        elif found and model.metadata.get("nbgrader", {}).get("locked"):
            for cell in found:
                cell.source, cell.is_code = model.source, is_code
        elif is_code and not any(c.is_code and c.source == model.source for c in found[:1]):
            # The set-up runs as it was handed out, and then the student's version if there is one.
            place = cells.index(found[0]) if found else last_of(cells, range(k)) + 1
            cells.insert(place, Cell(model.source, True, k))
    return cells, [f"{what} ({', '.join(names)})" for what, names in repairs.items()]


def _place(
    test: Cell, found: list[Cell], untouched: list[Cell], cells: list[Cell], exercise: NotebookNode
) -> bool:
    """Put ``test`` in place of the student's copies. Return False if they were out of order."""
    k = test.origin
    assert k is not None
    previous = max((j for j in range(k) if role(exercise.cells[j]) == "test"), default=-1)
    anchor = last_of(cells, range(previous + 1, k))
    if anchor < 0:
        anchor = last_of(cells, range(k))
    later = cells[anchor + 1 :]
    # Past the next exercise's answer, a variable may have been overwritten.
    end = next((j for j, cell in enumerate(later) if cell.role == "answer"), len(later))
    in_order = [cell for cell in later[:end] if cell in (untouched or found)]
    if in_order:
        cells.insert(cells.index(in_order[-1]), test)
    else:  # after any cells of the student's own, which may hold the answer
        own = (None, k)
        end = next((j for j, cell in enumerate(later) if cell.origin not in own), len(later))
        cells.insert(anchor + 1 + end, test)
    for cell in found:
        if untouched and cell not in untouched:  # a copy that the student has put to another use
            cell.origin, cell.role, cell.id = None, "", ""
        else:
            cells.remove(cell)
    return bool(in_order) or not found
