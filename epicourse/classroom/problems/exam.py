"""Examination papers in several versions, each with a worked mark scheme, as pages to print."""

import html
import random
import string
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path

from ...core.errors import EpicourseError
from ..markup import STYLE, to_html
from ..safe_writing import write_whole
from .bank import Family, select, stretch
from .posed_problem import Problem

DEFAULT_MINUTES, MAX_TRIES = 90, 200
# A paper's problems add up to its length, or to at most this many minutes less.
SLACK = 10


def write_exam(
    lessons: Sequence[str], seed: str, out: Path, *, versions: int, minutes: int | None, title: str
) -> tuple[list[Family], int, list[Path]]:
    """Write the papers and mark schemes. Return their families, their length, and the files.

    Every version has the same families in the same order, so the same methods and points.
    """
    if not 1 <= versions <= len(string.ascii_uppercase):
        raise EpicourseError("--versions must be from 1 to 26.")
    secret = stretch(seed)
    families, minutes = _compose(lessons, minutes, random.Random(secret))
    columns = [_variants(family, versions, secret) for family in families]
    pages = {}
    for letter, *problems in zip(string.ascii_uppercase, *columns, strict=False):
        points = sum(problem.points for problem in problems)
        version = f"Version {letter} · {minutes} minutes · {points:g} points"
        pages[out / f"paper_{letter}.html"] = _page(title, version, problems, worked=False)
        pages[out / f"mark_scheme_{letter}.html"] = _page(title, version, problems, worked=True)
    for path, content in pages.items():
        if path.exists() and path.read_bytes() != content:
            raise EpicourseError(f"{path} holds another exam. Name another folder in --out.")
    for path, content in pages.items():
        write_whole(path, content)
    return families, minutes, list(pages)


def _compose(
    lessons: Sequence[str], minutes: int | None, rng: random.Random
) -> tuple[list[Family], int]:
    """Choose problems that fill the time, cover the most lessons, and include a proof."""
    groups = [select(lesson) for lesson in lessons]
    everything = {family.name: family for group in groups for family in group}
    available = sum(family.minutes for family in everything.values())
    length = min(available, DEFAULT_MINUTES) if minutes is None else minutes
    shortest = min(family.minutes for family in everything.values())
    if not shortest <= length <= available + SLACK:
        raise EpicourseError(
            f"These lessons can fill from {shortest} to {available} minutes, not {length}. Change "
            "--minutes, or the lessons."
        )

    def draw() -> list[str]:
        shuffled = [rng.sample(group, len(group)) for group in rng.sample(groups, len(groups))]
        chosen, left = [], length
        for family in (family for turn in zip_longest(*shuffled) for family in turn if family):
            if family.minutes <= left and family.name not in chosen:
                chosen.append(family.name)
                left -= family.minutes
        return chosen

    def merit(names: list[str]) -> tuple[int, bool, bool, int]:
        covered = sum(any(family.name in names for family in group) for group in groups)
        filled = sum(everything[name].minutes for name in names)
        proof = any("rubric" in part for name in names for part in everything[name].parts)
        return covered, filled >= length - SLACK, proof, filled

    best = max((draw() for _ in range(MAX_TRIES)), key=merit)
    return [family for name, family in everything.items() if name in best], length


def _variants(family: Family, count: int, secret: str) -> list[Problem]:
    found: dict[str, Problem] = {}
    for attempt in range(MAX_TRIES):
        problem = family.problem(f"{secret} exam {attempt}")
        found.setdefault(problem.wording, problem)
        if len(found) == count:
            return list(found.values())
    raise EpicourseError(f"{family.path} has only {len(found)} variants. Ask for fewer versions.")


def _page(title: str, version: str, problems: Sequence[Problem], *, worked: bool) -> bytes:
    name = html.escape(f"{title}: mark scheme" if worked else title)
    if worked:
        opening = (
            "<p>Give full points for any right method. Where a part has no rubric, give half its "
            "points for the method and half for the result, and do not punish one slip twice.</p>"
        )
    else:
        opening = (
            '<p class="candidate">Name <span></span> Number <span></span></p><p>Answer every '
            "question, and write the version on your answers. Show your working. You may quote a "
            "theorem of the course if you check its hypotheses. Leave numbers in exact form.</p>"
        )
    style = STYLE + Path(__file__).with_name("exam.css").read_text(encoding="utf-8")
    body = "".join(_question(number, p, worked) for number, p in enumerate(problems, 1))
    foot = f'@page {{ @bottom-left {{ content: "{version}"; font-size: 9pt; }} }}'
    return (
        f'<!doctype html>\n<html lang="en"><head><meta charset="utf-8"><title>{name}</title>'
        f'<style>{style}{foot}</style></head>\n<body class="{"scheme" if worked else "paper"}">'
        f"<header><h1>{name}</h1><p>{version}</p>{opening}</header>\n{body}"
        '<p class="end">End</p></body></html>\n'
    ).encode(errors="replace")


def _question(number: int, problem: Problem, worked: bool) -> str:
    size = f"{problem.points:g} points, about {problem.minutes} minutes"
    pieces = [f"<h2>{number}. {html.escape(problem.title)} <small>{size}</small></h2>"]
    pieces.append(to_html(problem.statement))
    for letter, part in problem.lettered:
        text = to_html(part.ask)
        if worked:
            solution = to_html(f"{part.solution}\n\n{part.rubric}")
            text += f'<div class="solution">{solution}</div>'
        pieces.append(
            f'<div class="part"><b>({letter})</b><div>{text}</div><i>[{part.points:g}]</i></div>'
        )
    return f"<section>{''.join(pieces)}</section>\n"
