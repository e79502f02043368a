"""Numbers as people write them: 1234.5, 1,234.5, 1.234,5 and 1 234,5."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache

from ...core.errors import EpicourseError

BLANKS = {"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "missing", "?"}
DASHES = {"-", "--", "–", "—", ".", "..", "...", "…", ":"}  # missing to some, zero to others
_PLAIN = str.maketrans("−–\xa0\u202f\u2009’０１２３４５６７８９．", "--   '0123456789.")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands} '])(?:\d{{2,3}}(?P=mark))*\d{{3}}"
    if thousands == ".":  # groups of two are Indian, and would let 1.02.200 pass
        grouped = grouped.replace("{2,3}", "{3}")
    body = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+]?(?:{body})(?:[eE][-+]?\d+)?", re.ASCII)


PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


@lru_cache(maxsize=100_000)
def readings(cell: str) -> dict[str, float]:
    """Return the cell's value under each decimal mark with which it is a number."""
    text, found = cell.translate(_PLAIN), {}
    for decimal, pattern in PATTERNS.items():
        if match := pattern.fullmatch(text):
            value = float(text.replace(match["mark"] or " ", "").replace(decimal, "."))
            if math.isfinite(value):
                found[decimal] = value
    return found


def is_blank(cell: str) -> bool:
    """Tell whether the cell is a usual way to write a missing value."""
    return cell.lower() in BLANKS or cell in DASHES


class NumberReader:
    """Reads the columns of one file, whose other columns may show what a mark means."""

    def __init__(
        self, rows: Sequence[Sequence[str]], separator: str, decimal: str | None, notes: list[str]
    ) -> None:
        self.rows, self.separator, self.decimal, self.notes = rows, separator, decimal, notes

    def read(self, j: int, name: str, places: Mapping[str, int]) -> dict[str, float]:
        """Return each filled cell's value. ``places`` gives the cells' lines in column ``j``."""
        filled = [cell for cell in places if not is_blank(cell)]
        for cell in filled:
            if not readings(cell):
                raise EpicourseError(
                    f"Line {places[cell]} has `{cell[:40]}` in the column `{name}`, which is not a "
                    f"number. Correct it, pass missing=[{cell[:40]!r}], or choose other `columns`."
                )
        decimal = self.decimal or self._mark(j, name, filled, places)
        for cell in filled:
            if decimal not in readings(cell):
                raise EpicourseError(
                    f"Line {places[cell]} has `{cell}` in the column `{name}`, which is not a "
                    f"number if the decimal mark is `{decimal}`. Correct it, or change `decimal`."
                )
        if dashes := sorted(DASHES.intersection(places)):
            self.notes.append(f"`{dashes[0]}` in the column `{name}` was read as missing, not 0.")
        return {cell: readings(cell)[decimal] for cell in filled}

    def _mark(self, j: int, name: str, cells: list[str], places: Mapping[str, int]) -> str:
        shown = _evidence(cells)
        if len(shown) == 2:
            point, comma = shown["."], shown[","]
            raise EpicourseError(
                f"The column `{name}` mixes two ways of writing numbers: `{point}` on line "
                f"{places[point]} and `{comma}` on line {places[comma]}. Make them alike."
            )
        doubtful = [cell for cell in cells if len(set(readings(cell).values())) == 2]
        if shown or not doubtful:
            return next(iter(shown), ".")
        if len(marks := _evidence({row[j] for row in self.rows})) == 1:
            return next(iter(marks))
        # Each doubtful cell has one mark and then three digits. The plain ones beside it tell
        # something: 998 suggests that 1.003 is a thousand, and 1500 that it is not.
        cell = doubtful[0]
        mark, other = (".", ",") if "." in cell else (",", ".")
        plain = [abs(readings(each)["."]) for each in set(cells).difference(doubtful)]
        grouped = 10 <= max(plain, default=0) < 1000
        if all(mark in each for each in doubtful):
            if self._elsewhere == {other} and max(plain, default=0) < 1000:
                return other
            if self._elsewhere == {mark} and not grouped:
                return mark
            usual = self.separator == "," or (not self.separator and mark == ",")
            if usual and not self._elsewhere - {"."} and grouped == (mark == ","):
                if plain:
                    self.notes.append(
                        f"`{cell}` in `{name}` was read as {readings(cell)['.']:g}. If that is "
                        'wrong, pass decimal=",".'
                    )
                return "."
        raise EpicourseError(
            f"`{cell}` in the column `{name}`, on line {places[cell]}, could be "
            f'{readings(cell)["."]:g} or {readings(cell)[","]:g}. Pass decimal="." for the first '
            'or decimal="," for the second.'
        )

    @cached_property
    def _elsewhere(self) -> set[str]:
        marks: set[str] = set()
        for j in range(len(self.rows[0])):
            cells = {row[j] for row in self.rows}
            if all(is_blank(cell) or readings(cell) for cell in cells):
                marks.update(_evidence(cells))
        return marks


def _evidence(cells: Iterable[str]) -> dict[str, str]:
    """Return, for each decimal mark, a cell that is a number only with that mark."""
    return {next(iter(found)): cell for cell in cells if len(found := readings(cell)) == 1}
