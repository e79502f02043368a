"""marks.csv, in which the lecturer marks the written answers and overrides automatic scores.

Rows are only ever added to it. Each is known by its ``key``, which is plain ASCII and looks like no
number or date, so that no spreadsheet alters it, whatever happens to the names.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...core.decoding import fold
from ...core.errors import EpicourseError
from ..assignment import Part
from ..safe_writing import digest, write_whole
from ..spreadsheets import Rows, as_typed, encode, readings, show, to_number

COLUMNS = ("student", "exercise", "mark", "out of", "comment", "answer", "rubric", "key")
# The format's version, a digest of the student and the question, and a digest of the answer.
KEY = re.compile(r"v(\d+)-([0-9a-f]{12})-([0-9a-f]{8})")
FORMAT = "1"
NO_ANSWER, IN_NOTEBOOK = "(no answer)", "(see the notebook)"


@dataclass(frozen=True)
class Mark:
    """What the lecturer has entered. ``stale`` means that it was for an earlier answer."""

    value: float | None = None
    comment: str = ""
    stale: bool = False
    row: int = field(default=0, compare=False)  # of marks.csv, from 1


def key_of(student: str, part: Part, answer: str) -> str:
    """Return the key of a row. That of an override has no answer in it, so it never lapses."""
    question = digest(f"{student}\n{part.id}", 12)
    return f"v{FORMAT}-{question}-{digest(' '.join(answer.split()), 8)}"


class Marks:
    """The contents of marks.csv, which need not exist yet."""

    def __init__(self, path: Path) -> None:
        self.path, self.separator = path, ","
        self.before = path.read_bytes() if path.exists() else None
        self.rows: Rows = [list(COLUMNS)]
        self.header = list(COLUMNS)
        self.entries: dict[str, Mark] = {}
        self.asked: set[str] = set()
        self.by_hand: dict[tuple[str, str], int] = {}  # overrides typed in, with no key yet
        self.added = 0
        if self.before is not None:
            self._read()

    def _refuse(self, problem: str) -> EpicourseError:
        return EpicourseError(f"{self.path}{problem} The file has been left as it is.")

    def _keyless(self, place: int) -> EpicourseError:
        return self._refuse(
            f", row {place}: the mark has no key. Put the key back, or delete the row. An override "
            "needs none, if it names a student and an exercise as grades.csv does."
        )

    def _read(self) -> None:
        for separator, rows in readings(self.path):
            headers = [k for k, row in enumerate(rows) if {"key", "mark"} <= set(map(fold, row))]
            if headers:
                self.separator, self.rows = separator, rows
                break
        else:
            raise self._refuse(" has lost its header. Put back the headings `mark` and `key`.")
        self.header = [fold(cell) for cell in self.rows[headers[0]]]
        if self.header.count("mark") > 1:
            raise self._refuse(" has two columns called `mark`. Rename one of them.")
        if "comment" not in self.header:
            width = max(map(len, self.rows))
            self.header += [*[""] * (width - len(self.header)), "comment"]
            self.rows[headers[0]] += self.header[len(self.rows[headers[0]]) :]
        for k, row in enumerate(self.rows):
            row += [""] * (len(self.header) - len(row))
            if k > headers[0] and k not in headers:
                self._read_row(k + 1)

    def _read_row(self, place: int) -> None:
        row = self.rows[place - 1]
        cells = dict(zip(self.header, row, strict=False))
        text, key = cells.get("mark", ""), cells.get("key", "").lower()
        where = f", row {place}:"
        if not (match := KEY.fullmatch(key)):
            if any(KEY.fullmatch(cell) for cell in row):
                raise self._refuse(
                    f"{where} the cells have slipped sideways. In a text editor, put quotes round "
                    "any mark or comment that holds the separator."
                )
            whose = fold(as_typed(cells.get("student", ""))), fold(cells.get("exercise", ""))
            if text and not key and whose not in self.by_hand:
                self.by_hand[whose] = place
            elif text:
                raise self._keyless(place)
            return
        if match[1] != FORMAT:
            raise self._refuse(" was written by a newer epicourse. Upgrade to read it.")
        value = to_number(text)
        if text and (value is None or value < 0):
            raise self._refuse(f"{where} `{text}` is not a mark. Enter a number such as 2 or 2.5.")
        earlier = self.entries.get(key, Mark())
        if None not in (value, earlier.value) and value != earlier.value:
            raise self._refuse(
                f"{where} row {earlier.row} gives this answer another mark. Clear one."
            )
        if value is not None or earlier.value is None:
            comment = as_typed(cells.get("comment", ""))
            self.entries[key] = Mark(value, comment or earlier.comment, row=place)

    def look_up(self, student: str, name: str, part: Part, answer: str) -> Mark:
        """Return the mark for an answer. One that is not in the file yet gets a row."""
        key = key_of(student, part, answer)
        self.asked.add(key[:-8])
        if key not in self.entries:
            shown = answer or (NO_ANSWER if part.kind == "written" else IN_NOTEBOOK)
            self.rows.append(self.new_row(name, part, key, shown))
            self.entries[key] = Mark()
            self.added += 1
        mark = self.entries[key]
        if mark.value is None:
            for other, old in reversed(self.entries.items()):
                if other[:-8] == key[:-8] and old.value is not None:
                    mark = replace(old, comment=mark.comment or old.comment, stale=True)
                    break
        return self._within(mark, part)

    def override(self, student: str, name: str, part: Part, labels: Sequence[str]) -> Mark:
        """Return the mark that replaces a score. A row typed by hand has one of ``labels``."""
        key = key_of(student, part, "")
        self.asked.add(key[:-8])
        for label in labels:
            if place := self.by_hand.pop((fold(name), fold(label)), 0):
                self.rows[place - 1][self.header.index("key")] = key
                self._read_row(place)
                self.added += 1
        mark = self.entries.get(key, Mark())
        if mark.value is not None and not mark.comment:
            raise self._refuse(f", row {mark.row}: give the override a reason in `comment`.")
        return self._within(mark, part)

    def new_row(self, name: str, part: Part, key: str, answer: str) -> list[str]:
        """Return a row with no mark yet, in the order of the file's columns."""
        values = name, part.exercise, "", show(part.points), "", answer, part.rubric, key
        cells = dict(zip(COLUMNS, values, strict=True))
        return [cells.get(column, "") for column in self.header]

    def _within(self, mark: Mark, part: Part) -> Mark:
        if (mark.value or 0) > part.points:
            raise self._refuse(
                f", row {mark.row}: {mark.value:g} is more than the {part.points:g} points "
                f"of {part.exercise}. Correct it."
            )
        return mark

    def knows(self, student: str, parts: Sequence[Part]) -> bool:
        """Whether there is a row for any answer of the student with this key."""
        questions = {key_of(student, part, "")[:-8] for part in parts}
        return any(key[:-8] in questions for key in self.entries)

    def marked(self) -> list[str]:
        """Return the keys that have a mark."""
        return [key for key, mark in self.entries.items() if mark.value is not None]

    def unused(self) -> Sequence[int]:
        """Return the rows with a mark that belongs to no student looked up so far."""
        return sorted(self.entries[key].row for key in self.marked() if key[:-8] not in self.asked)

    def save(self, copies: Path) -> None:
        """Keep a copy of the file as it was found, and write it only if there are new rows."""
        if self.by_hand:
            raise self._keyless(min(self.by_hand.values()))
        if self.before and any(mark != Mark() for mark in self.entries.values()):
            copy = copies / f"marks-{digest(self.before, 12)}.csv"
            if not copy.exists():
                write_whole(copy, self.before)
        if self.added:
            if self.before != (self.path.read_bytes() if self.path.exists() else None):
                raise self._refuse(" was saved just now. Run the command again.")
            write_whole(self.path, encode(self.rows, self.separator))
