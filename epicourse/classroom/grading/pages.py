"""The feedback pages and the class summary, and what they share with the marking desk."""

import base64
import functools
import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

from .. import markup
from ..assignment import Assignment, Part
from ..spreadsheets import show
from .attachments import PICTURES
from .marking import MAX_ANSWER, Result
from .marks import Mark

POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
STYLE = Path(__file__).parent.joinpath("static", "pages.css").read_text("utf-8") + markup.STYLE
# Remarks that cast no doubt on a mark.
ROUTINE = ("to mark", "late", "renamed file", "overridden", "%pip ignored", "flood")


@dataclass
class Graded:
    """All that is kept in memory of one student."""

    key: str  # by which marks.csv knows the student
    name: str
    page: str
    parts: list[Part]  # as this student was asked them
    result: Result
    remarks: list[str]
    scores: dict[str, float | None]  # by part; None while it waits for the lecturer
    marks: dict[str, Mark]

    @property
    def status(self) -> str:
        return "; ".join(self.remarks) or "ok"

    @property
    def total(self) -> float:
        return sum(score or 0 for score in self.scores.values())


def urgency(graded: Graded) -> int:
    """Return 0 for a student whose mark may be too low, 1 for any other remark, and else 2."""
    if any(not remark.startswith(ROUTINE) for remark in graded.remarks):
        return 0
    return 1 if any(not remark.startswith("to mark") for remark in graded.remarks) else 2


def tag(name: str, text: object, style: str = "") -> str:
    attribute = f' class="{style}"' if style else ""
    return f'<{name}{attribute} dir="auto">{escape(str(text))}</{name}>'


def page(title: str, subtitle: str, body: Iterable[str], script: str = "") -> bytes:
    """Return a page that loads nothing. One with a ``script`` runs only that, and opens files/."""
    policy = POLICY
    if script:
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        policy += f" 'self' file:; frame-src 'self' file:; script-src 'sha256-{digest}'"
        body = [*body, f"<script>{script}</script>"]
    head = (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{STYLE}</style>"
    )
    lines = [head, f"<h1>{escape(title)}</h1>", tag("p", subtitle, "quiet"), *body, "</html>\n"]
    return "\n".join(lines).encode(errors="replace")


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["".join(tag("th", text) for text in header), *map("".join, rows)]
    return "<table>" + "\n".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def heading(part: Part) -> str:
    return f"{part.exercise}. {part.title}" if part.title else part.exercise


def points(score: float | None, most: float) -> str:
    return f"{'?' if score is None else show(score)} / {show(most)}"


def verdicts(text: str) -> str:
    styles = {"✓": "good", "✗": "bad"}
    return "".join(tag("p", line, styles.get(line[:1], "quiet")) for line in text.split("\n"))


@functools.lru_cache(1024)
def typeset(text: str) -> str:
    """Return the lecturer's own text as HTML, without the heading that the page has already."""
    return markup.to_html(re.sub(r"\A(#+ .*\n|\*\*Rubric\.\*\*)", "", text))


def answer(text: str, result: Result, files: Path, *, embedded: bool) -> str:
    """Return a written answer as HTML. Its pictures are ``embedded``, or else found in files/."""
    addresses, documents = {}, []
    for stored, name in result.files.items():
        if stored not in text:
            continue
        if not stored.endswith(PICTURES):
            label = "`{}`".format(name.replace("`", "'"))
            text = re.sub(rf"!\[[^\]]*\]\({stored}\)", label.replace("\\", "/"), text)
            documents.append("" if embedded else _document(files / stored, name))
        elif embedded:
            kind = "png" if stored.endswith(".png") else "jpeg"
            content = base64.b64encode((files / stored).read_bytes()).decode()
            addresses[stored] = f"data:image/{kind};base64,{content}"
        else:
            addresses[stored] = f"files/{stored}"
    return markup.to_html(text, addresses) + "".join(documents)


def _document(path: Path, name: str) -> str:
    address, label = f"files/{path.name}", escape(name)
    link = f'<p><a href="{address}" target="_blank">Open {label}</a></p>'
    if path.suffix == ".pdf":
        return f'{link}<iframe src="{address}#navpanes=0" title="{label}" loading="lazy"></iframe>'
    if path.suffix == ".txt":
        return link + markup.to_html(path.read_bytes()[:MAX_ANSWER].decode(errors="replace"))
    return f'{link}<p class="bad">This page cannot show it. Open it in another program.</p>'


def feedback(assignment: Assignment, graded: Graded, files: Path) -> bytes:
    """Return a student's page. It holds no test's text or output, no solution and no rubric."""
    result = graded.result

    def remark(part: Part) -> str:
        mark = graded.marks.get(part.id, Mark())
        if part.kind == "test":
            checked = verdicts(result.messages.get(part.id, "Not run."))
            if mark.value is None:
                return checked
            return checked + markup.to_html(f"**Your lecturer changed this score.** {mark.comment}")
        if graded.scores[part.id] is None:
            return markup.to_html(f"Not marked yet. {mark.comment}")
        usual = "○ No answer." if mark.value is None else "Marked by your lecturer."
        return markup.to_html(mark.comment or usual)

    rows = (
        [
            tag("td", heading(part)),
            tag("td", points(graded.scores[part.id], part.points), "number"),
            f"<td>{remark(part)}</td>",
        ]
        for part in assignment.parts
    )
    body = [tag("h2", f"Total: {points(graded.total, assignment.points)}")]
    if result.status:
        body.append(tag("p", f"About your file: {'; '.join(result.status)}.", "bad"))
    body.append(table(["Exercise", "Points", "Result"], rows))
    for part in graded.parts:
        if text := result.answers.get(part.id):
            body += [tag("h2", f"Your answer to {part.exercise}")]
            body += [f'<div class="quiet">{typeset(part.question)}</div>']
            body += [f'<div class="prose">{answer(text, result, files, embedded=True)}</div>']
    if result.cells:
        body += [tag("h2", "Your code, as it ran"), *_cells(result, assignment)]
    return page(graded.name, f"Feedback on {assignment.name}", body)


def _cells(result: Result, assignment: Assignment) -> Iterator[str]:
    names = {part.id: part.exercise for part in assignment.parts}
    for cell in result.cells:
        if "part" in cell:
            message = result.messages[cell["part"]]
            yield verdicts(f"{message[0]} {names[cell['part']]}, {message[2:]}")
            continue
        yield tag("pre", cell["source"], "code")
        yield from map(_output, cell["outputs"])
        if cell["problem"]:
            yield tag("p", cell["problem"], "bad")


def _output(output: dict[str, Any]) -> str:
    if "text" in output:
        return tag("pre", re.sub(r"\x1b\[[0-9;]*m", "", output["text"]))
    picture = escape(output["picture"])
    return f'<img alt="A figure that this cell drew" src="data:image/png;base64,{picture}">'


def summary(assignment: Assignment, everyone: Sequence[Graded]) -> bytes:
    """Return the lecturer's page: the students to look at, the exercises, and everybody else."""
    ran = [g for g in everyone if g.result.reasons or any(g.result.answers.values())]
    ranked = []
    for part in assignment.parts:
        scores = [score for g in ran if (score := g.scores[part.id]) is not None]
        waiting = len(ran) - len(scores)
        reasons = [g.result.reasons.get(part.id, "").split("\n") for g in ran]
        if part.kind == "test":
            blank = sum(all(line[:1] == "○" for line in lines) for lines in reasons)
            counts = Counter(line for lines in reasons for line in lines if line[:1] in ("✗", "?"))
            common = [f"{n} × {text[2:]}" for text, n in counts.most_common()]
        else:
            blank = sum(not g.result.answers.get(part.id) for g in ran if part.kind == "written")
            common = [f"{waiting} still to mark"] if waiting else []
        known = scores and part.points and not waiting
        share = sum(scores) / len(scores) / part.points if known else None
        bar = f'<span class="bar"><span style="width:{share or 0:.0%}"></span></span>'
        row = [
            tag("td", heading(part)),
            "<td></td>" if share is None else f'<td class="number">{bar}{share:.0%}</td>',
            tag("td", sum(score == part.points for score in scores)),
            tag("td", blank),
            f"<td>{'<br>'.join(map(escape, common[:3]))}</td>",
        ]
        ranked.append((2 if share is None else share, row))
    ranked.sort(key=lambda entry: entry[0])
    header = ["Exercise", "Mean", "Full marks", "Blank", "Commonest failures"]
    mean = sum(graded.total for graded in ran) / max(len(ran), 1)
    used = assignment.path.resolve() if assignment.path.exists() else "each one's own sheet"
    subtitle = (
        f"{len(everyone)} submissions, of which {len(ran)} could be run. Their mean is {mean:.1f} "
        f"out of {show(assignment.points)}, against {used}. This page quotes "
        "hidden checks: keep it to yourself."
    )
    doubtful = [graded for graded in everyone if urgency(graded) == 0]
    others = sorted((graded for graded in everyone if urgency(graded)), key=urgency)
    body = [
        *_students("Look at these first", doubtful),
        tag("h2", "Exercises, hardest first"),
        table(header, (row for _, row in ranked)),
        *_students("The other students" if doubtful else "Students", others),
    ]
    return page(f"Summary of {assignment.name}", subtitle, body)


def _students(title: str, group: Sequence[Graded]) -> list[str]:
    rows = (
        [
            f'<td><a href="feedback/{quote(g.page)}">{escape(g.name)}</a></td>',
            tag("td", show(g.total)),
            tag("td", g.status, "quiet" if g.status == "ok" else ""),
        ]
        for g in group
    )
    return [tag("h2", title), table(["Student", "Total", "Status"], rows)] if group else []
