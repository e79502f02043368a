"""Run a notebook's cells, score each test by nbgrader's rule, and say what went wrong."""

import re
from dataclasses import dataclass

from ..assignment import Part
from ..authoring.release import hidden_lines
from ..recognition import Cell
from .runner import Limits, Outcome, Runner

HIDDEN = "The visible checks passed, but a hidden one did not."
STDERR = "✗ A warning or other text went to stderr, which counts as a failure."
STOPPED = "The cell that holds it ended with an error."
# For the lecturer's status column, and for the student.
TROUBLES = {
    "timeout": ("timeout", "It ran out of time. Look for a loop that never ends."),
    "memory": ("out of memory", "It used too much memory. Look for a huge array or list."),
    "died": ("kernel died", "It crashed Python."),
    "flood": ("flood of output", "It printed far too much, and the rest is left out."),
    "input": ("input() called", "It calls input(), and nobody is there to answer."),
    "altered": ("ec.expect altered", "The checks had been altered, and were put back."),
    "install": ("%pip ignored", "Nothing is installed during grading."),
    "unfinished": ("not reached in time", "The notebook ran out of time before this cell."),
}


@dataclass(frozen=True)
class Score:
    """A test's points, with a line on each answer: for the lecturer, and less for the student."""

    points: float
    reasons: list[str]
    messages: list[str]


def run_and_score(
    cells: list[Cell], parts: list[Part], runner: Runner, files: dict[str, bytes], limits: Limits
) -> dict[str, Score]:
    """Give each code cell its ``outcome``, and return the score of each test by its id."""
    code = [cell for cell in cells if cell.is_code]
    outcomes = runner.run([(cell.source, cell.role == "test") for cell in code], files, limits)
    points, scores, answers = {part.id: part.points for part in parts}, {}, []
    for cell, outcome in zip(code, outcomes, strict=True):
        cell.outcome = outcome
        if cell.role == "answer":
            answers.append(cell)
        elif cell.role == "test":
            scores[cell.id] = _score(outcome, cell.source, points[cell.id])
            _blame_errors(scores[cell.id], answers)
    return scores


def problem(outcome: Outcome) -> str:
    """Return what a student is told about a cell of their own that went wrong, or ""."""
    troubles = [TROUBLES[trouble][1] for trouble in outcome.troubles]
    return " ".join([*troubles, error(outcome)]).strip()


def error(outcome: Outcome) -> str:
    """Return the error that a cell ended with, in one line, or "" if it had none."""
    for output in outcome.outputs:
        if output["output_type"] == "error":
            name, text = output["ename"], " ".join(output["evalue"].split())[:300]
            marks = {"CheckFailed": "✗", "NotAttempted": "○", "Unclear": "?"}
            return f"{marks[name]} {text}" if name in marks else f"{name}: {text}".rstrip(": ")
    return ""


def _score(outcome: Outcome, source: str, points: float) -> Score:
    """Score a test: 0 after an error or any stderr, else its numeric result, else full points."""
    hidden = hidden_lines(source)
    if message := error(outcome):
        if fatal := [TROUBLES[t][1] for t in outcome.troubles if t not in ("flood", "altered")]:
            return _one_line(0, f"✗ {fatal[0]}")
        reason = message if message[0] in "✗○?" else f"✗ {message}"
        # The text of an error can hold the hidden inputs.
        if hidden and (outcome.line is None or outcome.line >= min(hidden)):
            told = "○ not attempted yet." if reason[0] == "○" else f"✗ {HIDDEN}"
            return Score(0, [reason], [told])
        return _one_line(0, reason)
    if any(output.get("name") == "stderr" for output in outcome.outputs):
        return _one_line(0, STDERR)
    results = [output for output in outcome.outputs if output["output_type"] == "execute_result"]
    try:
        earned = float(results[0]["data"]["text/plain"])
    except (IndexError, ValueError):
        earned = points
    if earned > points:
        return _one_line(0, "✗ The test gave more points than it is worth.")
    if verdicts := results and results[0].get("verdicts"):
        messages = [
            f"✗ {text[2:].partition(':')[0]}: {HIDDEN}"
            if line in hidden and text[0] != "○"
            else text
            for text, line in verdicts
        ]
        return Score(earned, [text for text, _ in verdicts], messages)
    if 0 <= earned < points:
        return _one_line(earned, "✗ Partly right.")
    return _one_line(points, "✓ passed.")


def _blame_errors(score: Score, answers: list[Cell]) -> None:
    """Reword "not attempted" where the answer has no value because its cell failed."""
    for k, reason in enumerate(score.reasons):
        if blank := re.match(r"○ ((\w+)[^:]*):", reason):
            target = rf"(?m)^[\w, ]*\b{blank[2]}\b"  # after `def`, or on the left of `=`
            holders = [cell for cell in answers if re.search(target, cell.source)]
            if holders and error(holders[-1].outcome) not in ("", "NotImplementedError"):
                score.reasons[k] = score.messages[k] = f"✗ {blank[1]}: {STOPPED}"


def _one_line(points: float, line: str) -> Score:
    return Score(float(points), [line], [line])
