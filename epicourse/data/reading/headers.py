"""Matching what a user typed with what a file says, whatever the case and spacing."""

import re
from collections.abc import Sequence

from ...core.decoding import fold
from ...core.errors import EpicourseError, suggest

DATE_WORDS = {"date", "dates", "data", "datum", "dato", "fecha", "daterep", "datetime", "дата"}
DAY_WORDS = {"day", "days", "tag", "dag", "jour", "dia", "día", "giorno", "dzień", "den", "dan"}
WEEK_WORDS = {"week", "weeks", "woche", "uge", "semaine", "semana", "settimana", "tydzień"}
OTHER_WORDS = {
    "t",
    "time",
    "timestamp",
    "hour",
    "hours",
    "month",
    "months",
    "year",
    "years",
    "zeit",
    "czas",
}
TIME_WORDS = DATE_WORDS | DAY_WORDS | WEEK_WORDS | OTHER_WORDS
UNITS = {
    "year": {"year", "yr", "jahr", "année", "annee", "año", "ano", "anno", "rok", "år", "jaar"},
    "month": {"month", "monat", "mois", "mes", "mese", "miesiąc", "måned", "maand"},
    "week": WEEK_WORDS | {"wk", "kw"},
    "day": DAY_WORDS,
}
# What surrounds the unit in a header such as `MMWR WEEK`, `epi_year` or `weekofyear`.
QUALIFIED = re.compile(
    r"(?:current|mmwr|cdc|iso|epi(?:demiological)?|calendar|report(?:ing)?|melde|kalender|year)*"
    r"(\w+?)(?:of(?:the)?(?:year|month)|number|num|no|nr|epidemiol\w+)?"
)


def words(name: str) -> list[str]:
    """Return the words of a header."""
    return re.findall(r"[^\W\d]+", fold(name))


def unit(name: str) -> str | None:
    """Return "year", "month", "week" or "day" if a header names that part of a date."""
    plain = "".join(words(name))
    match = None if any(map(str.isdigit, name)) else QUALIFIED.fullmatch(plain)
    return next((key for key, names in UNITS.items() if match and {plain, match[1]} & names), None)


def names_weeks(name: str) -> bool:
    """Tell whether a header says that its times are weeks."""
    return unit(name) == "week" or any(unit(word) == "week" for word in words(name))


def names_time(name: str) -> bool:
    """Tell whether a header reads like ``day``, ``Time (h)`` or ``days since onset``."""
    first, *rest = words(re.sub(r"[(\[].*", "", name)) or [""]
    links = {"since", "after", "from", "of", "no", "nr", "number", "in"}
    counted = any(character.isdigit() for character in name) and not rest  # T1, day 7
    if first in TIME_WORDS and not counted and (not rest or rest[0] in links | TIME_WORDS):
        return True
    return unit(name) in ("week", "year")


def find(name: object, header: Sequence[str]) -> int:
    """Return the position of a column. ``Country`` also finds ``Country/Region``."""
    for matches in (
        [j for j, cell in enumerate(header) if cell == str(name).strip()],
        [j for j, cell in enumerate(header) if fold(cell) == fold(name)],
        [j for j, cell in enumerate(header) if fold(name) in fold(cell).split("/")[:1]],
    ):
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise EpicourseError(
                f"The file has {len(matches)} columns called `{name}`. Rename all but one."
            )
    raise EpicourseError(f"The file has no column `{name}`. {suggest(name, header)}")
