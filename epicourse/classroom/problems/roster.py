"""Read a class list: a plain table, or an export from Canvas or Moodle."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...core.decoding import fold
from ...core.errors import EpicourseError
from ..spreadsheets import Rows, readings

MAX_STUDENTS, MAX_BYTES = 5000, 20_000_000
WHOLE = ("student", "student name", "full name", "name", "students")
GIVEN = ["first name", "firstname", "given name", "forename", "vorname", "prénom", "nombre", "nome"]
GIVEN += ["imię", "first names", "first name(s)", "given names", "given name(s)", "forenames"]
FAMILY = ["last name", "lastname", "surname", "family name", "nachname", "nom", "nom de famille"]
FAMILY += ["apellido(s)", "apellidos", "cognome", "sobrenome", "nazwisko"]
OTHER = ["id number", "student id", "sis user id", "sis login id", "username", "id"]
OTHER += ["student number", "student no", "candidate number", "matriculation number"]
OTHER += ["matrikelnummer", "email address", "email", "e-mail"]
# Rows of a Canvas gradebook that are not people.
NOBODY = ("points possible", "student, test", "test student")
PARTICIPANT = re.compile(r"[^\d,;\t|@]+?(\d+)")


@dataclass(frozen=True)
class Person:
    """A student, and the ``aliases`` under which their work may come back."""

    name: str
    aliases: list[str]


def squash(name: str) -> str:
    """Return a name's letters and digits alone, as Canvas writes them in a file's name."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def read_roster(path: Path) -> list[Person]:
    """Return the students in a CSV file, each with a name that no other has."""
    if path.is_file() and path.stat().st_size > MAX_BYTES:
        raise EpicourseError(f"{path} is over {MAX_BYTES // 10**6} MB. Is it the class list?")
    tables = [(rows, start) for _, rows in readings(path) if (start := _header(rows)) is not None]
    if not tables:
        raise EpicourseError(
            f"{path} has no column `student`, and is not an export from Canvas or Moodle. Write "
            "`student` above the names."
        )
    # The right separator gives the widest header. A lone column is not split at its commas.
    rows, start = max(tables, key=lambda t: (_width(t[0][t[1]]), -max(map(_width, t[0]))))
    header = [fold(cell).rstrip(":.") for cell in rows[start]]
    people = []
    for line, row in enumerate(rows[start + 1 :], start + 2):
        if _width(row) > len(header):
            raise EpicourseError(
                f"Line {line} of {path} has more cells than its header. Put quotes round a name "
                "with a comma."
            )
        cells = [" ".join(unicodedata.normalize("NFC", cell).split()) for cell in row]
        if any(cells) and row != rows[start] and (person := _person(header, cells, line, path)):
            people.append(person)
    if not 0 < len(people) <= MAX_STUDENTS:
        raise EpicourseError(f"{path} lists {len(people)} students. Give 1 to {MAX_STUDENTS:,}.")
    return _told_apart(people, path)


def _width(row: Sequence[str]) -> int:
    return max((k for k, cell in enumerate(row, 1) if cell), default=0)


def _is_worksheet(row: Sequence[str]) -> bool:
    """Whether this is a student's row in Moodle's grading worksheet, in any language."""
    return _width(row) > 3 and bool(PARTICIPANT.fullmatch(row[0])) and not row[1].isdecimal()


def _header(rows: Rows) -> int | None:
    filled = [k for k, row in enumerate(rows) if any(row)][:20]
    for k in filled:
        names = {fold(cell).rstrip(":.") for cell in rows[k]}
        if names & set(WHOLE) or (names & set(GIVEN) and names & set(FAMILY)):
            return k
    if len(filled) > 1 and not _is_worksheet(rows[filled[0]]) and _is_worksheet(rows[filled[1]]):
        return filled[0]
    return None


def _person(header: list[str], row: list[str], line: int, path: Path) -> Person | None:
    cells = dict(zip(header, row, strict=False))

    def cell(names: Sequence[str]) -> str:
        return next((cells[name] for name in names if cells.get(name)), "")

    # `name` is the other half, beside a column of given names or of family names.
    given, family, half = cell(GIVEN), cell(FAMILY), cell(["name"])
    if given:
        parted = f"{given} {family or half}".strip()
    else:
        parted = f"{half} {family}" if half and family not in half else ""
    name = cell(["student"]) or parted or cell(WHOLE) or family
    if fold(name) in NOBODY:
        return None
    aliases = [cells[column] for column in OTHER if cells.get(column)]
    aliases += [text for text in row if "@" in text and text not in aliases]
    if {"id", "section"} <= set(header):
        if not (name or cell(["id"])):  # Canvas says here how each column is posted
            return None
        aliases.insert(0, f"canvas {cell(['id'])}")
    elif _is_worksheet(row) and (not name or header[0].startswith("identifi")):
        aliases.insert(0, f"moodle {re.findall(r'[0-9]+', row[0])[-1]}")
        name = name or (row[0] if header[0] == "identifier" else row[1])
    if not squash(name):
        raise EpicourseError(f"Line {line} of {path} has no name. Fill it in, or delete the line.")
    return Person(name, aliases)


def _told_apart(people: list[Person], path: Path) -> list[Person]:
    """Add an id to each name that two students share."""
    shared = Counter(squash(person.name) for person in people)
    for k, person in enumerate(people):
        if shared[squash(person.name)] > 1 and person.aliases:
            people[k] = replace(person, name=f"{person.name} ({person.aliases[0].split()[-1]})")
    counts = Counter(squash(person.name) for person in people)
    if twice := [person.name for person in people if counts[squash(person.name)] > 1]:
        raise EpicourseError(
            f"`{twice[0]}` stands twice in {path}. Delete one line, or add a column `id` if they "
            "are two people."
        )
    return people
