"""Dates as people write them. Whether 01/02 is in January is settled for a whole column at once."""

import re
from collections.abc import Mapping
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ...core.errors import EpicourseError
from .headers import fold, names_weeks
from .weeks import FIRST_DAYS, read_weeks, year_and_week

ORDERS = ("day first", "month first", "year first")
MONTHS = (  # English, German, French, Spanish, Italian, Dutch and Danish
    "january januar janvier enero gennaio januari",
    "february februar février febrero febbraio februari",
    "march märz mrz mars marzo maart mrt marts",
    "april avril abril aprile",
    "may mai mayo maggio mei maj",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre diciembre dicembre",
)
CLOCK = re.compile(
    r"(?:t|,? (?:at )?)(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?"
    r" ?(?:z|utc|gmt|([-+]\d\d):?(\d\d)?)?$"
)
WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
MONTH_AND_YEAR = re.compile(r"([^\W\d]{3,})\.?[-/ ]'?(\d\d)")
FIGURES = re.compile(r"(\d{1,4}) ?([-/.年]) ?(\d{1,2}) ?(?:\2|月) ?(\d{1,4})[.日]?")


class Spelling(NamedTuple):
    """A cell's date under each order with which it is one, and its offset from UTC."""

    dates: dict[str, datetime]
    offset: timedelta


@lru_cache(maxsize=100_000)
def spelling(cell: str) -> Spelling | None:
    """Read a cell that has the shape of a date. A week has that shape, but no date on its own."""
    if not 6 <= len(cell) <= 50:
        return None
    text, clock, offset = WEEKDAY.sub("", fold(cell).replace("–", "-")), timedelta(), timedelta()
    if match := CLOCK.search(text):
        hour = int(match[1])
        if match[4]:
            hour = hour % 12 + (12 if match[4] == "pm" else 0)
        clock = timedelta(hours=hour, minutes=int(match[2]), seconds=float(match[3] or 0))
        if match[5]:
            offset = timedelta(hours=int(match[5]), minutes=int(match[5][0] + (match[6] or "0")))
        text = text[: match.start()]
    if year_and_week(text, weekly=False):
        return Spelling({}, offset)
    parts = _parts(text)
    if parts is None:
        return None
    dates = {}
    for order, (year, month, day) in parts.items():
        full = int(year) + (0 if len(year) == 4 else 1900 if int(year) > 68 else 2000)
        try:
            if len(year) in (2, 4) and len(day) <= 2 and 1000 <= full < 3000:
                dates[order] = datetime(full, int(month), int(day)) + clock
        except ValueError:
            continue
    return Spelling(dates, offset)


def _parts(text: str) -> dict[str, tuple[str, str, str]] | None:
    """Return the year, the month and the day under each order."""
    if match := FIGURES.fullmatch(text):
        a, b, c = match[1], match[3], match[4]
        if len(a) == 4:
            return dict.fromkeys(ORDERS, (a, b, c))
        if len(a) == 3 or len(c) == 3:
            return None
        return dict(zip(ORDERS, [(c, b, a), (c, a, b), (a, b, c)], strict=True))
    if match := re.fullmatch(r"(\d{4})[-/m](\d\d?)", text):
        return dict.fromkeys(ORDERS, (match[1], match[2], "1"))
    if match := re.fullmatch(r"(\d\d?)/(\d{4})", text):
        return dict.fromkeys(ORDERS, (match[2], match[1], "1"))
    tokens = re.findall(
        r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b| (?:of|de)\b", "", text)
    )
    figures, names = [t for t in tokens if t.isdecimal()], [t for t in tokens if not t.isdecimal()]
    if len(names) != 1 or len(names[0]) < 3:
        return None
    months = [str(k) for k, row in enumerate(MONTHS, 1) if re.search(rf"\b{names[0]}", row)]
    if len(months) != 1:
        return None
    if len(figures) == 1 and len(figures[0]) == 4:
        figures.append("1")
    if len(figures) != 2:
        return None
    a, b = figures
    if len(a) == 4:
        return dict.fromkeys(ORDERS, (a, months[0], b))
    parts = dict.fromkeys(ORDERS, (b, months[0], a))
    if len(b) < 4:
        parts["year first"] = a, months[0], b
    return parts


def read_dates(
    places: Mapping[str, int], name: str, order: str | None, notes: list[str]
) -> dict[str, datetime]:
    """Return the date of each cell that is one. ``places`` gives the line of each distinct cell."""
    if order is not None and order not in (*ORDERS, *FIRST_DAYS):
        return _by_format(places, name, order)
    weekly = names_weeks(name) or order in FIRST_DAYS
    weeks = {cell: week for cell in places if (week := year_and_week(cell, weekly))}
    found = {cell: read for cell in places if (read := spelling(cell))}
    if weeks and 2 * len(weeks) >= len(found):
        return read_weeks(weeks, places, name, order, notes)
    if order in FIRST_DAYS:
        raise EpicourseError(f"The column `{name}` holds no weeks with a year. Leave `dates` out.")
    possible, witness = [order] if order else list(ORDERS), ""
    for cell, read in found.items():
        left = [each for each in possible if each in read.dates]
        if not left:
            how = f" written {possible[0]}{witness}" if read.dates else ""
            raise EpicourseError(
                f"Line {places[cell]} has `{cell}` in the column `{name}`, which is not a "
                f'date{how}. Correct it, or give the spelling, as in dates="%d/%m/%Y".'
            )
        if left[0] != possible[0] or ("month first" in possible) != ("month first" in left):
            witness = f", as `{cell}` on line {places[cell]} is"
        possible = left
    options = {each: {cell: read.dates[each] for cell, read in found.items()} for each in possible}
    chosen = _choose(options, places, name, notes) if found else {}
    if cell := next((c for c in found if re.fullmatch(r"\d{4}[-/]\d\d?", c)), ""):
        if "month" not in fold(name):
            notes.append(f"`{cell}` was read as a month. For weeks, call the column `week`.")
    elif cell := next((c for c, x in chosen.items() if x.year > 2040 and str(x.year) not in c), ""):
        notes.append(f"`{cell}` was read as in {chosen[cell].year}. If not, write years in full.")
    daily = len({date.date() for date in chosen.values()}) == len(set(chosen.values()))
    if len({read.offset for read in found.values()}) > 1 and not daily:
        notes.append("The times have different offsets from UTC, and were changed to UTC.")
        return {cell: date - found[cell].offset for cell, date in chosen.items()}
    return chosen


def read_months(places: Mapping[str, int], name: str, notes: list[str]) -> dict[str, datetime]:
    """Read cells like Jan-20, a spreadsheet's way with months. Return nothing if there are none.

    They could be days without a year, so as months they must follow each other evenly.
    """
    found = {}
    for cell in places:
        match = MONTH_AND_YEAR.fullmatch(fold(cell))
        if match and (read := spelling(f"1 {match[1]} {match[2]}")):
            found[cell] = read.dates["day first"]
    if not found:
        return {}
    months, cell = sorted({12 * x.year + x.month for x in found.values()}), next(iter(found))
    if {b - a for a, b in pairwise(months)} not in ({1}, {3}):
        raise EpicourseError(
            f"`{cell}` on line {places[cell]} in the column `{name}` could be a month and a year, "
            'or a day without a year. For months, give the spelling, as in dates="%b-%y". For '
            "days, add the year."
        )
    notes.append(f"`{cell}` was read as the month of {found[cell]:%B %Y}.")
    return found


def _choose(
    options: dict[str, dict[str, datetime]], places: Mapping[str, int], name: str, notes: list[str]
) -> dict[str, datetime]:
    def span(order: str) -> timedelta:
        return max(options[order].values()) - min(options[order].values())

    # 13/03/20, 14/03/20 are successive days, not the 20th of March in successive years.
    usual = [order for order in options if order != "year first"]
    if usual and "year first" in options and span("year first") >= min(map(span, usual)):
        del options["year first"]
    first, *others = options
    for other in others:
        if cell := next((c for c in options[first] if options[first][c] != options[other][c]), ""):
            if others == ["month first"] and "." in cell[:3] and span(first) <= span(other):
                notes.append(f"Dates such as `{cell}` were read day first.")
                break
            one, two = options[first][cell], options[other][cell]
            raise EpicourseError(
                f"The dates in the column `{name}` are ambiguous: `{cell}` on line {places[cell]} "
                f"could be {one.day} {one:%B %Y} or {two.day} {two:%B %Y}. Pass "
                f'dates="{first}" or dates="{other}".'
            )
    return options[first]


def _by_format(places: Mapping[str, int], name: str, pattern: str) -> dict[str, datetime]:
    if "%y" not in str(pattern).lower() and "%G" not in str(pattern):
        raise EpicourseError(
            '`dates` is "day first", "month first", "year first", "ISO weeks", "CDC weeks" or a '
            f'format with a year in it, such as "%d/%m/%Y"; not {pattern!r}.'
        )
    found = {}
    for cell in places:
        try:
            found[cell] = datetime.strptime(cell, pattern).replace(tzinfo=None)
        except (ValueError, re.error):
            continue
    if not found:
        raise EpicourseError(f"Nothing in `{name}` has the format `{pattern}`. Check `dates`.")
    return found
