"""Collect a written answer from wherever in the notebook the student has put it."""

import re
from dataclasses import replace

from nbformat import NotebookNode

from .authoring.release import TEXT_STUB
from .notebook import grade_id, role
from .recognition import Cell, last_of

# Prose elsewhere in the notebook may be the missing answer, if it has this many words.
STRAY_WORDS = 8
_CHORE = re.compile(r"(?m)^\s*(?:(?:import |from \S+ import |ec\.check\().*|# YOUR CODE HERE)$")


def answer_cells(cells: list[Cell], name: str, exercise: NotebookNode) -> list[Cell]:
    """Return the answer's cell, the student's own cells round it, and additions to the question.

    The ``source`` of each is Markdown.
    """
    k = next((k for k, cell in enumerate(exercise.cells) if grade_id(cell) == name), None)
    if k is None:
        return []
    asked = max((j + 1 for j in range(k) if role(exercise.cells[j])), default=max(k - 1, 0))
    anchor = last_of(cells, range(k))
    found, near = [], False
    for position, cell in enumerate(cells):
        if cell.origin is not None:
            near = asked <= cell.origin <= k
        if near and cell.origin != k:
            found.append(_as_prose(cell, cell.added))
        elif near and not cell.intact:
            found.append(_as_prose(cell, cell.source))
        if position == anchor and all(other.origin != k for other in cells):
            near = True
    return list({cell.source: cell for cell in found if cell.source or pictures(cell)}.values())


def stray_cells(cells: list[Cell], taken: list[Cell], solution: NotebookNode) -> list[Cell]:
    """Return the prose, comments and pictures that are part of no written answer."""
    ours = {line.strip() for cell in solution.cells for line in cell.source.split("\n")}
    numbers, found = {cell.number for cell in taken}, []
    for cell in (cell for cell in cells if cell.number not in numbers):
        text = "\n".join(line for line in cell.added.split("\n") if line.strip() not in ours - {""})
        if cell.is_code:
            notes = re.findall(r'(?ms)^ *#+ ?([^\n]*)|^r?"""(.*?)"""', text)
            text = "\n".join(map("".join, notes))
        prose = replace(cell, source=text.strip(), is_code=False)
        if len(text.split()) >= STRAY_WORDS or pictures(prose):
            found.append(prose)
    return found


def pictures(cell: Cell) -> dict[str, str]:
    """Return in base64 the pictures pasted into a cell or shown by its code, by their address."""
    saved = cell.saved or NotebookNode()
    attached = saved.get("attachments")
    bundles = (
        {f"attachment:{k}": v for k, v in attached.items()} if isinstance(attached, dict) else {}
    )
    if cell.is_code:
        bundles |= {f"output {k}": o.get("data") for k, o in enumerate(saved.get("outputs", []))}
    found = {
        address: "".join(content)
        for address, bundle in bundles.items()
        if isinstance(bundle, dict)
        for kind, content in bundle.items()
        if kind.startswith(("image/", "application/pdf"))
    }
    inline = re.finditer(r"data:image/[\w+.-]+;base64,([A-Za-z0-9+/=]+)", cell.source)  # from Colab
    return found | {match[0]: match[1] for match in inline}


def _as_prose(cell: Cell, text: str) -> Cell:
    text = text.replace(TEXT_STUB, "").strip()
    if cell.is_code and not _CHORE.sub("", text).strip():
        text = ""
    elif cell.is_code and all(line.lstrip()[:1] in "#" for line in text.split("\n")):
        text = re.sub(r"(?m)^ *#+ ?", "", text)
    elif cell.is_code:
        text = f"```python\n{text}\n```"
    return replace(cell, source=text)
