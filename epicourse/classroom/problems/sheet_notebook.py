"""One student's problems as a solution notebook, which is released and graded like any set."""

from collections.abc import Sequence
from dataclasses import replace

from nbformat import NotebookNode, from_dict

from ...core.report import escape
from ..notebook import METADATA, set_role
from .posed_problem import ACCURACY, Part, Problem

OPENING = f"""\
Work each problem with a pen. Then replace each `...` with your answer, and run the check below it.
That check only says whether your answer can be read. {ACCURACY} Put formulas in quotes, as in
`"1 - gamma/beta"`. Type a proof in its cell, or paste a photo of it there.

These problems are yours alone, and you will be marked on them. Hand in this notebook."""
SET_UP = "import numpy as np\nimport sympy as sp\n\nimport epicourse as ec"


def solution_notebook(title: str, student: str, problems: Sequence[Problem]) -> NotebookNode:
    """Return the sheet with its answers, hidden tests and rubrics."""
    cells = [
        _prose(f"# {escape(title)}\n\n{addressed(student)}\n\n{OPENING}"),
        _code(SET_UP),
    ]
    for number, problem in enumerate(problems, 1):
        size = f"{problem.points:g} points, about {problem.minutes} minutes"
        heading = f"## Exercise {number} ({size}). {problem.title}"
        cells.append(_prose(f"{heading}\n\n{problem.statement}"))
        for letter, part in problem.lettered:
            # Two problems may ask for the same name, and one notebook has one variable of each.
            numbered = replace(part, name=f"{part.name}_{number}") if part.name else part
            cells.append(_prose(problem.question(letter, numbered)))
            cells += _answer_cells(numbered, f"problem_{number}{letter}")
    for position, cell in enumerate(cells):
        cell["id"] = f"cell-{position:02}"
    return from_dict({"nbformat": 4, "nbformat_minor": 5, "metadata": METADATA, "cells": cells})


def addressed(student: str) -> str:
    """Return the line that says whose sheet it is."""
    return f"Issued to **{escape(student)}**."


def _answer_cells(part: Part, name: str) -> list[NotebookNode]:
    if not part.name:
        scheme = f"<!-- BEGIN MARK SCHEME -->\n{part.rubric}\n<!-- END MARK SCHEME -->"
        written = _prose(f"{part.solution}\n\n{scheme}")
        set_role(written, "written", name, part.points)
        return [written]
    answer = _code(f"### BEGIN SOLUTION\n{part.name} = {part.answer!r}\n### END SOLUTION")
    form, value = part.tests()
    lines = [form, "### BEGIN HIDDEN TESTS", value, "### END HIDDEN TESTS"]
    test = _code("\n    ".join([f'with ec.expect.answers("{part.name}"):', *lines]))
    set_role(answer, "answer", name)
    set_role(test, "test", f"{name}_test", part.points)
    return [answer, test]


def _prose(source: str) -> NotebookNode:
    """Return a Markdown cell. nbformat's own makers validate each, which slows a large class."""
    return from_dict({"cell_type": "markdown", "metadata": {}, "source": source})


def _code(source: str) -> NotebookNode:
    return from_dict(_prose(source) | {"cell_type": "code", "execution_count": None, "outputs": []})
