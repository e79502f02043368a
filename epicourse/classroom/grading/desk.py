"""The marking desk: one page on which to mark every written answer, and to override scores.

It needs no server. desk.js keeps what is typed in the browser, and saves it as marks.csv.
"""

import json
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path
from urllib.parse import quote

from ..assignment import Assignment, Part
from ..spreadsheets import as_text, show
from . import pages
from .marks import IN_NOTEBOOK, NO_ANSWER, Mark, Marks, key_of
from .pages import Graded, tag

KEYS = (
    "<kbd>Enter</kbd> next, <kbd>Shift</kbd>+<kbd>Enter</kbd> back, <kbd>Tab</kbd> to the comment, "
    "<kbd>Alt</kbd>+<kbd>N</kbd> next unmarked, <kbd>Ctrl</kbd>+<kbd>S</kbd> save. Put the saved "
    "marks.csv beside this page, in place of the old one, and run the same command again."
)


def desk(
    assignment: Assignment, everyone: Sequence[Graded], marks: Marks, identity: str, files: Path
) -> bytes:
    """Return the page. ``identity`` keeps its drafts in the browser apart from another class's."""
    written = [(k, part) for k, part in enumerate(assignment.parts) if part.kind != "test"]
    links = [f'<a href="#part-{k}">{escape(part.exercise)}</a>' for k, part in written]
    body = [
        f'<nav>{"".join(links)}<a href="#automatic">Automatic scores</a>'
        '<span id="progress" role="status"></span><button id="save">Save marks.csv</button></nav>',
        f'<p class="quiet">{KEYS}</p>',
    ]
    for k, part in written:
        body.append(f'<h2 id="part-{k}">{escape(pages.heading(part))}</h2>')
        alike: dict[Part, list[Graded]] = {}  # those who had the same question
        for graded in everyone:
            alike.setdefault(graded.parts[k], []).append(graded)
        for own, group in alike.items():
            cards = "".join(_card(graded, own, marks, files) for graded in group)
            body.append(f'<div class="split">{_reference(own)}<div>{cards}</div></div>')
    body.append('<h2 id="automatic">Automatic scores</h2>')
    body.append(tag("p", "To override a score, give the new one and your reason.", "quiet"))
    body += [_scores(graded, marks) for graded in sorted(everyone, key=pages.urgency)]
    table = {"rows": [list(map(as_text, row)) for row in marks.rows], "separator": marks.separator}
    data = json.dumps({"identity": identity, "header": marks.header, **table})
    body.append(f'<div id="data" hidden>{escape(data, quote=False)}</div>')
    script = Path(__file__).parent.joinpath("static", "desk.js").read_text("utf-8")
    subtitle = "This page holds the model answers: keep it to yourself."
    return pages.page(f"Marking {assignment.name}", subtitle, body, script)


def _reference(part: Part) -> str:
    texts = {"Rubric": part.rubric, "Question": part.question, "Model answer": part.model_answer}
    panes = (
        f"<section><h3>{k}</h3>{pages.typeset(v or 'None.')}</section>" for k, v in texts.items()
    )
    return f"<aside>{''.join(panes)}</aside>"


def _card(graded: Graded, part: Part, marks: Marks, files: Path) -> str:
    answer = graded.result.answers[part.id]
    key, applied = key_of(graded.key, part, answer), graded.marks[part.id]
    fields = _fields(graded.name, part, key, marks.entries[key], "comment")
    notice = ""
    if applied.stale:
        notice = tag("p", f"An earlier answer was given {show(applied.value or 0)}.", "bad")
    blank = NO_ANSWER if part.kind == "written" else IN_NOTEBOOK
    shown = pages.answer(answer or blank, graded.result, files, embedded=False)
    kind = "entry written" if answer or part.kind != "written" else "entry"
    head = f'<header class="{kind}">{tag("h3", graded.name)}{fields}</header>'
    return f'<article>{head}{notice}<div class="prose" dir="auto">{shown}</div></article>'


def _scores(graded: Graded, marks: Marks) -> str:
    def rows() -> Iterator[list[str]]:
        for part in (part for part in graded.parts if part.kind == "test"):
            key, automatic = key_of(graded.key, part, ""), graded.result.scores.get(part.id, 0)
            fields = _fields(graded.name, part, key, marks.entries.get(key, Mark()), "reason")
            row = json.dumps(list(map(as_text, marks.new_row(graded.name, part, key, ""))))
            yield [
                f'<td class="number">{escape(part.exercise)} {tag("small", part.id, "quiet")}</td>',
                tag("td", pages.points(automatic, part.points), "number"),
                f"<td>{pages.verdicts(graded.result.reasons.get(part.id, 'Not run.'))}</td>",
                f'<td><div class="entry" data-row="{escape(row)}">{fields}</div></td>',
            ]

    table = pages.table(["Exercise", "Score", "Result", "Override"], rows())
    link = f'<p><a href="feedback/{quote(graded.page)}" target="_blank">The code, as it ran</a></p>'
    title = f"{tag('b', graded.name)} {tag('span', graded.status, 'quiet')}"
    opened = " open" if pages.urgency(graded) == 0 else ""
    return f"<details{opened}><summary>{title}</summary>{table}{link}</details>"


def _fields(name: str, part: Part, key: str, mark: Mark, remark: str) -> str:
    value = "" if mark.value is None else show(mark.value)
    whose = escape(f"{name}, {part.exercise}")
    return (
        f'<label><input data-key="{key}" data-points="{part.points}" value="{value}" '
        f'inputmode="decimal" autocomplete="off" aria-label="Mark for {whose}"> '
        f'/ {show(part.points)}</label><textarea rows="1" placeholder="{remark}" '
        f'aria-label="{remark.title()} for {whose}" autocomplete="off">{escape(mark.comment)}'
        "</textarea>"
    )
