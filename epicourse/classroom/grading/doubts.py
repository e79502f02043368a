"""Say where a mark may be too low: work that no check reached, or an error that was no answer's."""

import re
from collections.abc import Iterator, Mapping

from ..assignment import Part
from ..authoring.release import answer_names
from ..recognition import Cell, defines
from ..running.scoring import HIDDEN, STDERR, STOPPED, Score, error

# A line that is no attempt: a stub, or a comment of a word or two.
BLANK = re.compile(r"(?m)^ *(\.\.\.|pass|raise NotImplementedError(\(\))?|#( ?\w+\b){0,2}) *$")
MISSING = re.compile(r"(?:ModuleNotFound|Import|FileNotFound)Error.{0,100}")


def doubts(cells: list[Cell], scores: Mapping[str, Score], parts: list[Part]) -> list[str]:
    """Return a remark for the status on each thing that may have cost marks unfairly."""
    found: list[str] = []
    start, by_id = 0, {part.id: part for part in parts}
    for position, test in enumerate(cells):
        if test.role != "test" or test.id not in scores:
            continue
        part, score = by_id[test.id], scores[test.id]
        if score.points < part.points:
            for cell in cells[:position]:
                found += _errors(cell, score)
            near = [cell for cell in cells[start:position] if cell.role != "test"]
            found += [f"{what} ({part.exercise})" for what in _misses(test, score, near, cells)]
        if position + 1 < len(cells) and cells[position + 1].role != "test":
            start = position + 1
    return list(dict.fromkeys(found))[:12]


def _errors(cell: Cell, later: Score) -> Iterator[str]:
    if cell.role == "test" or not (text := error(cell.outcome)):
        return
    where = f"cell {cell.number}" if cell.number else "set-up"
    if MISSING.match(text):
        yield f"missing module or file ({where}: {text[:100]})"
    elif cell.role != "answer":
        yield f"error outside the answers ({where}: {text[:100]})"
    elif any("is not defined" in reason for reason in later.reasons):
        yield f"error that may have cost later marks ({where}: {text[:100]})"


def _misses(test: Cell, score: Score, near: list[Cell], cells: list[Cell]) -> Iterator[str]:
    """Yield what is suspect about one failed test. ``near`` are the cells of its exercise."""
    marks = [reason[0] for reason in score.reasons]
    if "?" in marks:
        yield "formula unclear"
    if STDERR in score.reasons:
        yield "failed only by a warning"
    if missing := MISSING.search(" ".join(score.reasons)):
        yield f"missing module or file: {missing[0].partition(':')[0]}"
    blank = " ".join(reason.partition(":")[0] for reason in score.reasons if reason[0] == "○")
    names = [name for name in answer_names(test.source) if name in re.findall(r"\w+", blank)]
    names += re.findall(r"`(\w+)` is not defined", " ".join(score.reasons))
    typed = "\n".join(cell.added for cell in cells)
    worked = [
        cell
        for cell in near
        if BLANK.sub("", cell.added).strip() and cell.role != "written" and not error(cell.outcome)
        if cell.role == "answer" or cell.origin is None or not cell.is_code
    ]
    is_given = any(defines(typed.casefold(), name.casefold()) for name in names)
    is_stopped = any(reason.endswith(STOPPED) for reason in score.reasons)
    if is_given or is_stopped or (set(marks) == {"○"} and worked):
        yield "work that its check did not reach"
    outputs = test.saved.get("outputs", []) if test.saved else []
    at_home = sum(str(output.get("text", "")).count("✓") for output in outputs)
    if at_home > sum(line[0] == "✓" or line.endswith(HIDDEN) for line in score.messages):
        yield "passed in the saved notebook, and not here"
