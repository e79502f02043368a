"""Mark one submission: run it with the lecturer's tests, score it, and collect what is written."""

import json
import re
from collections import defaultdict
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ..merge import merge
from ..recognition import Cell
from ..running.runner import Limits, Outcome, Runner
from ..running.scoring import TROUBLES, problem, run_and_score
from ..safe_writing import write_whole
from ..written_answers import STRAY_WORDS, answer_cells, stray_cells
from . import attachments
from .chosen_work import Work
from .doubts import doubts

FORMAT = 1
MAX_ANSWER, MAX_PAGE = 30_000, 5_000_000  # characters; a spreadsheet's cell holds 32,767


@dataclass
class Result:
    """What running a submission gave. ``digest`` covers all that it depends on."""

    digest: str = ""
    status: list[str] = field(default_factory=list)
    scores: dict[str, float] = field(default_factory=dict)
    messages: dict[str, str] = field(default_factory=dict)  # for the student
    reasons: dict[str, str] = field(default_factory=dict)  # for the lecturer: hidden checks too
    answers: dict[str, str] = field(default_factory=dict)
    cells: list[dict[str, Any]] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)  # the student's name for each in files/
    missing: list[str] = field(default_factory=list)  # modules that could not be imported

    def save(self, path: Path) -> None:
        write_whole(path, json.dumps({"format": FORMAT, **asdict(self)}).encode())

    @classmethod
    def load(cls, path: Path) -> "Result | None":
        """Return the stored result, or None if there is none that this version can use."""
        try:
            stored = json.loads(path.read_bytes())
            return cls(**stored) if stored.pop("format") == FORMAT else None
        except (OSError, ValueError, TypeError, KeyError, AttributeError):
            return None


def mark(work: Work, runner: Runner, limits: Limits, folder: Path) -> Result:
    """Run a notebook with the lecturer's tests. Its photos and documents go into ``folder``."""
    result, assignment = Result(work.digest(limits), list(work.status)), work.assignment
    cells: list[Cell] = []
    if work.notebook:
        cells, repairs = merge(work.notebook, assignment)
        result.status += repairs
        _run(cells, work, runner, limits, result)
    if cells or work.documents:
        _collect(cells, work, folder, result)
    lines = "\n".join(result.reasons.values()).splitlines()
    if cells and all(line[0] == "○" for line in lines) and not any(result.answers.values()):
        result.status.append("not attempted")
    return result


def _run(cells: list[Cell], work: Work, runner: Runner, limits: Limits, result: Result) -> None:
    scores = run_and_score(cells, work.assignment.parts, runner, work.files, limits)
    room, troubles = MAX_PAGE, defaultdict(list)
    for cell in (cell for cell in cells if cell.is_code):
        for trouble in cell.outcome.troubles:
            troubles[TROUBLES[trouble][0]].append(cell.id or f"cell {cell.number}")
        if cell.role == "test":
            earned = scores[cell.id]
            result.scores[cell.id] = earned.points
            result.messages[cell.id] = "\n".join(earned.messages)
            result.reasons[cell.id] = "\n".join(earned.reasons)
            result.cells.append({"part": cell.id})  # neither its text nor its output is shown
        elif cell.source.strip() and (cell.saved or problem(cell.outcome)):
            shown = _shown(cell.source, cell.outcome)
            room -= len(str(shown))
            if room > 0:
                result.cells.append(shown)
    result.status += [f"{what} ({', '.join(where[:6])})" for what, where in troubles.items()]
    result.status += doubts(cells, scores, work.assignment.parts)
    said = [*result.reasons.values(), *(problem(cell.outcome) for cell in cells)]
    result.missing = sorted(set(re.findall(r"No module named '(\w+)'", " ".join(said))))


def _collect(cells: list[Cell], work: Work, folder: Path, result: Result) -> None:
    """Find each written answer. A document beside the notebook may belong to any of them."""
    assignment = work.assignment
    parts = [part for part in assignment.parts if part.kind != "test"]
    found = {part.id: answer_cells(cells, part.id, assignment.exercise) for part in parts}
    taken = [cell for own in found.values() for cell in own]
    stray = stray_cells(cells, taken, assignment.solution)
    if work.documents and not parts:
        result.status.append(f"also handed in ({', '.join(work.documents)})")
    documents = []
    for name, content in work.documents.items() if parts else ():
        stored = attachments.keep(name, content, folder)
        result.files[stored] = name
        documents.append(f"Handed in beside the notebook: ![document]({stored})")
    for part in parts:
        text = attachments.with_pictures(found[part.id], folder, result.files)
        is_slight = len(text.split()) < STRAY_WORDS and "![" not in text  # such as "See above."
        if part.kind == "written" and is_slight and (stray or documents):
            result.status.append(f"answer may be elsewhere ({part.exercise})")
            if elsewhere := attachments.with_pictures(stray, folder, result.files):
                text = f"{text}\n\n*Elsewhere in the notebook:*\n\n{elsewhere}"
        if len(text) > MAX_ANSWER:
            text = f"{text[:MAX_ANSWER]}\n[the rest is in the notebook]"
            result.status.append(f"answer too long to show whole ({part.exercise})")
        result.answers[part.id] = "\n\n".join([text, *documents]).strip()


def _shown(source: str, outcome: Outcome) -> dict[str, Any]:
    """Return what the feedback page shows of one of the student's cells."""
    outputs = []
    for output in outcome.outputs:
        data = output.get("data", {})
        if "image/png" in data:
            outputs.append({"picture": data["image/png"]})
        elif text := output.get("text") or data.get("text/plain"):
            outputs.append({"text": text})
    return {"source": source[:MAX_ANSWER], "outputs": outputs, "problem": problem(outcome)}
