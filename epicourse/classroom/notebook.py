"""Reading and writing notebook files, and what nbgrader's metadata says about a cell."""

import json
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode, ValidationError

from ..core.errors import EpicourseError
from .safe_writing import write_whole

METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def read(path: Path) -> NotebookNode:
    """Read a notebook, or say why the file is not one."""
    try:
        return parse(path.read_bytes(), str(path))
    except OSError as error:
        raise EpicourseError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def parse(content: bytes, name: str) -> NotebookNode:
    """Return the notebook in the bytes of the file called ``name``."""
    try:
        data = json.loads(content)  # which also knows byte-order marks and UTF-16
        major, minor = nbformat.reader.get_version(data)
        notebook = nbformat.versions[major].to_notebook_json(data, minor=minor)
        notebook = nbformat.convert(notebook, 4)
        for cell in notebook.cells:
            role(cell), grade_id(cell).strip(), cell.source.strip(), cell.cell_type.strip()
    except (ValueError, TypeError, AttributeError, KeyError, RecursionError, ValidationError):
        raise EpicourseError(
            f"{name} is not a Jupyter notebook, or is damaged. Save it again from JupyterLab."
        ) from None
    return notebook


def write(notebook: NotebookNode, path: Path) -> None:
    """Write a notebook, whole or not at all."""
    write_whole(path, (nbformat.writes(notebook) + "\n").encode())


def role(cell: NotebookNode) -> str:
    """Return "answer", "test", "written" (marked by a person), "task", or "" for any other cell."""
    grading = cell.metadata.get("nbgrader", {})
    if grading.get("solution"):
        return "written" if grading.get("grade") else "answer"
    if grading.get("grade"):
        return "test"
    return "task" if grading.get("task") else ""


def set_role(cell: NotebookNode, kind: str, name: str, points: float = 0) -> None:
    """Give a cell the metadata by which :func:`role` and nbgrader know its ``kind``."""
    is_answer = kind in ("answer", "written")
    flags = {"grade": kind in ("test", "written"), "solution": is_answer, "task": kind == "task"}
    cell.metadata["nbgrader"] = dict(flags, locked=not is_answer, grade_id=name, schema_version=3)
    if kind != "answer":
        cell.metadata.nbgrader.points = points


def grade_id(cell: NotebookNode) -> str:
    """Return the name by which nbgrader knows a cell, or "" if it has none."""
    return cell.metadata.get("nbgrader", {}).get("grade_id", "")


def own_metadata(notebook: NotebookNode) -> dict[str, Any]:
    """Return what this package has noted in a notebook's metadata."""
    noted = notebook.get("metadata", {}).get("epicourse")
    return noted if isinstance(noted, dict) else {}
