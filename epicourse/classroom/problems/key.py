"""The lecturer's key: every sheet as it was issued, and whose a submitted one is.

It is one JSON file. It holds no code, and needs neither the bank nor the seed to be graded from.
"""

import json
import re
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from nbformat import NotebookNode

from ...core.errors import EpicourseError
from ..assignment import Assignment, from_solution
from ..safe_writing import write_whole
from .posed_problem import Part, Problem
from .roster import Person, squash
from .sheet_notebook import addressed, solution_notebook

FORMAT = 1
KIND = "epicourse key"


@dataclass(frozen=True)
class Sheet:
    """What one student was given, and the ``folder`` that it was written to."""

    person: Person
    folder: str
    problems: list[Problem]

    def likeness(self, text: str) -> tuple[int, bool]:
        """Say how much of this sheet is in a notebook's text: its questions, and its name."""
        wording = (w for p in self.problems for w in (p.statement, *(part.ask for part in p.parts)))
        return sum(piece in text for piece in wording), addressed(self.person.name) in text


@dataclass(frozen=True)
class Key:
    """The sheets of one class. ``seal`` tells whether a later command has the same seed."""

    name: str
    title: str
    seal: str
    sheets: list[Sheet]

    def save(self, path: Path) -> None:
        stored = {"kind": KIND, "format": FORMAT, **asdict(self)}
        write_whole(path, json.dumps(stored, indent=1, ensure_ascii=False).encode())

    @classmethod
    def load(cls, path: Path) -> "Key":
        try:
            stored = json.loads(path.read_bytes())
            if (stored["kind"], stored["format"]) == (KIND, FORMAT):
                sheets = [_sheet(**sheet) for sheet in stored["sheets"]]
                return cls(stored["name"], stored["title"], stored["seal"], sheets)
        except (ValueError, TypeError, KeyError):
            raise EpicourseError(
                f"{path} is not a key, or is damaged. `epicourse sheet` with the same seed and "
                "roster, and a new --out, writes it again."
            ) from None
        raise EpicourseError(f"{path} was written by a later epicourse. Upgrade, and try again.")

    def sheet_of(self, name: str, platform_id: str) -> Sheet | None:
        """Return the sheet of whoever handed work in, if the roster has exactly one such person."""

        def words(text: str) -> list[str]:
            return sorted(filter(None, map(squash, re.split(r"[\s,_.]+", text))))

        def spellings(person: Person) -> set[str]:  # Canvas runs the last and first names together
            parts = person.name.split()
            turns = (" ".join(parts[k:] + parts[:k]) for k in range(len(parts)))
            return {squash(text) for text in (*turns, *person.aliases)}

        on_platform = {f"canvas {platform_id}", f"moodle {platform_id}"}
        for fits in (
            lambda sheet: not on_platform.isdisjoint(sheet.person.aliases),
            lambda sheet: name == sheet.folder,
            lambda sheet: words(name) == words(sheet.person.name),
            lambda sheet: squash(name) in spellings(sheet.person),
        ):
            if found := list(filter(fits, self.sheets)):
                return found[0] if len(found) == 1 else None
        return None

    def match(
        self, name: str, platform_id: str, notebook: NotebookNode | None
    ) -> tuple[Sheet | None, list[str]]:
        """Return the sheet to mark this submission on, and what the lecturer should know."""
        own = self.sheet_of(name, platform_id)
        if notebook is None:
            return own, []
        text = "\n".join(cell.source for cell in notebook.cells).replace("\r\n", "\n")
        likest = max(self.sheets, key=lambda sheet: sheet.likeness(text))
        if own is None:
            if likest.likeness(text)[1]:
                return likest, [f"not on the roster (marked on the sheet of {likest.person.name})"]
            return None, ["not on the roster, and the notebook names nobody who is"]
        found, is_named = likeness = likest.likeness(text)
        is_whole = found == sum(1 + len(problem.parts) for problem in likest.problems)
        if likeness > own.likeness(text) and (is_named or is_whole):
            return own, [f"sheet issued to {likest.person.name} (marked on their own problems)"]
        return own, []


def sets(path: Path) -> Assignment:
    """Return every student's sheet as a set to grade. ``path`` is the key, or its folder."""
    file = path / "key" if path.is_dir() else path
    key = Key.load(file)

    def assignment(sheet: Sheet) -> Assignment:
        solution = solution_notebook(key.title, sheet.person.name, sheet.problems)
        return from_solution(solution, file.with_name(f"{key.name}.ipynb"))

    def set_of(
        name: str, platform_id: str, notebook: NotebookNode | None
    ) -> tuple[Assignment | None, list[str]]:
        sheet, remarks = key.match(name, platform_id, notebook)
        return assignment(sheet) if sheet else None, remarks

    return replace(assignment(key.sheets[0]), set_of=set_of)


def _sheet(person: dict, folder: str, problems: list[dict]) -> Sheet:
    posed = [Problem(**{**p, "parts": [Part(**part) for part in p["parts"]]}) for p in problems]
    return Sheet(Person(**person), folder, posed)
