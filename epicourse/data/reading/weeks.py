"""Numbered weeks. ISO's start on Monday and the CDC's on Sunday, and their years can differ."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from ...core.errors import EpicourseError
from .headers import fold

ISO, CDC = "ISO weeks", "CDC weeks"
FIRST_DAYS = {ISO: "Monday", CDC: "Sunday"}
MARKED = re.compile(r"(\d{4})[- ]?w(\d\d?)")
UNMARKED = re.compile(r"(\d{4})[-/](\d\d?)")


def year_and_week(cell: str, weekly: bool) -> tuple[int, int] | None:
    """Read 2020-W11; and 2020-11 too, if the column is known to be ``weekly``."""
    text = fold(cell).replace("–", "-")
    match = MARKED.fullmatch(text) or (UNMARKED.fullmatch(text) if weekly else None)
    return (int(match[1]), int(match[2])) if match and 1000 <= int(match[1]) < 3000 else None


def first_day(year: int, week: int, system: str) -> datetime:
    """Return the day on which a week starts. In both systems, week 1 holds 4 January."""
    fourth = datetime(year, 1, 4)
    since_start = fourth.weekday() if system == ISO else fourth.isoweekday() % 7
    return fourth + timedelta(weeks=week - 1, days=-since_start)


def _length(year: int, system: str) -> int:
    return (first_day(year + 1, 1, system) - first_day(year, 1, system)).days // 7


def read_weeks(
    weeks: Mapping[str, tuple[int, int]],
    places: Mapping[str, int],
    name: str,
    asked: str | None,
    notes: list[str],
) -> dict[str, datetime]:
    """Return the first day of each cell's week, in the system that was asked for or that fits."""
    systems = [asked] if asked in FIRST_DAYS else [ISO, CDC]
    strays = {
        system: [cell for cell, (y, w) in weeks.items() if not 1 <= w <= _length(y, system)]
        for system in systems
    }
    possible = [system for system in systems if not strays[system]]
    if not possible:
        faults = (
            f"Line {places[cells[0]]} has `{cells[0]}`, which is none of that year's {system}."
            for system, cells in strays.items()
        )
        raise EpicourseError(f"{' '.join(faults)} Correct the column `{name}`.")
    present = set(weeks.values())

    def gaps(system: str) -> int:
        """Count the new years at which this system would leave out a week 53."""
        turns = (year for year, week in present if week == 52 and (year + 1, 1) in present)
        return sum(_length(year, system) == 53 and (year, 53) not in present for year in turns)

    named = CDC if re.search(r"mmwr|cdc|epi.?week", fold(name)) else None
    if "iso" in fold(name):
        named = ISO
    system = named if named in possible else min(possible, key=gaps)
    other = CDC if system == ISO else ISO
    if len(systems) > 1 and (system != named or named == CDC):
        start = f"The weeks were read as {system}, each dated by its {FIRST_DAYS[system]}"
        if other not in possible:
            notes.append(f"{start}, since `{strays[other][0]}` is not among the {other}.")
        else:
            doubt = "would leave a gap" if gaps(other) > gaps(system) else "fit as well"
            notes.append(f'{start}. {other} {doubt}; for those, pass dates="{other}".')
    return {cell: first_day(year, week, system) for cell, (year, week) in weeks.items()}


def misfiled_years(pairs: Sequence[tuple[str, str]]) -> dict[int, int]:
    """Find weeks that straddle a new year and were filed under a day's year, not their own.

    The rows then run 1992 52, 1993 53, 1993 1, or 2019 52, 2019 1, 2020 2. Return the right
    year by position.
    """
    none = (0, 0)
    read = [(int(y), int(w)) if y.isdecimal() and w.isdecimal() else none for y, w in pairs]
    years = {}
    for k, (year, week) in enumerate(read):
        before = read[k - 1] if k else none
        after = read[k + 1] if k + 1 < len(read) else none
        if week >= 52 and after == (year, 1) and before in ((year - 1, week - 1), (year - 1, week)):
            years[k] = year - 1
        elif week == 1 and before == (year, 52) and after == (year + 1, 2):
            years[k] = year + 1
    if len(read) > 2 and read[0][1] >= 52 and read[1:3] == [(read[0][0], 1), (read[0][0], 2)]:
        years[0] = read[0][0] - 1
    return years
