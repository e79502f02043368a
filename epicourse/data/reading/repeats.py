"""Several rows for one time: what tells them apart, and how they may be combined.

A sum must not count rows twice: a total among its parts, or one place in two tiers.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import EpicourseError
from .cells import is_value
from .headers import find, fold, words
from .numerals import is_blank
from .table import Table, describe

WAYS = ("sum", "mean", "count", "keep")
COUNT = "count"
TO_COUNT = 'If each row is one case, pass repeated="count".'
# Headers of numbers that describe a person, and make no sense added up.
PERSONAL = {"age", "alter", "edad", "âge", "età", "wiek", "id", "sex", "generation", "zip"}
MAX_TIMES = 1_000_000
TOTAL = re.compile(
    r"(?:grand )?total\w*|all(?: \w+)?|sum|world|overall|national|both sexes|i alt|(?:ins)?gesamt"
)
TIER = re.compile(r"tier|level|(?:area|region|location|geo\w*|place).?type")
TWICE = "if so, combining them counts cases twice. Choose the rows with `where`."


def settle(
    data: pd.DataFrame,
    table: Table,
    headers: Mapping[Any, Any],
    where: Mapping[Any, Any],
    repeated: str | None,
    notes: list[str],
) -> pd.DataFrame:
    """Return one row a time, or as asked.

    The rows of ``data`` are those of ``table``, and ``headers`` has the file's name of each column.
    """
    if data.index.is_unique or repeated == "keep":
        return data
    if repeated is None:
        raise EpicourseError(_explanation(data, table, where))
    personal = [header for header in map(str, headers.values()) if _is_personal(header)]
    if personal and repeated == "sum":
        listed = ", ".join(f"`{header}`" for header in personal)
        if len(personal) == len(headers):
            raise EpicourseError(f"Adding up {listed} would not count cases. {TO_COUNT}")
        notes.append(f"The sum of {listed} is no count of cases. {TO_COUNT}")
    if len(personal) < len(headers):
        data = _without_overlaps(data, table, notes)
    groups = data.groupby(level=0)
    if repeated == "mean":
        return groups.mean()
    # A sum that lacks one of its terms is missing, not smaller.
    return groups.sum().where(groups.count().eq(groups.size(), axis=0))


def _is_personal(header: str) -> bool:
    """Tell `age` and `case_id` from `age 0-4` and `cases of age 65+`, which may be counts."""
    parts = set(words(header)) - {"case", "patient", "person", "in", "years", "year", "yrs"}
    return bool(parts) and parts <= PERSONAL and not any(map(str.isdigit, header))


def _without_overlaps(data: pd.DataFrame, table: Table, notes: list[str]) -> pd.DataFrame:
    """Leave out the rows that surely repeat others, and name those that may.

    The rows of ``data`` are those of ``table``.
    """
    cells = pd.DataFrame([row.cells for row in table.rows])
    varying = [j for j in cells if cells[j].nunique() > 1]
    worded = [j for j in varying if not all(map(is_value, filter(None, cells[j].unique()[:50])))]
    values, times = data.reset_index(drop=True), pd.Series(data.index)

    def named(positions: pd.Index) -> str:
        return describe([table.rows[k] for k in positions], worded)

    tiers = [j for j in worded if TIER.search(fold(table.header[j]))]
    if 0 < len(tiers) < len(worded):
        labels = cells[worded]
        alike = _copies(times, labels.drop(columns=tiers), values)
        if len(again := values.index[alike & ~_copies(times, labels, values)]):
            notes.append(f"Left out, as counted twice under two tiers: {named(again)}.")
            values = values.drop(again)
    sure, likely = _totals(values, times[values.index])
    if len(sure):
        notes.append(f"Left out, as the total of the others, to count none twice: {named(sure)}.")
        values = values.drop(sure)
    elif len(likely):
        notes.append(f"One row looks like the total of the others, on {named(likely)}; {TWICE}")
    labels, times = cells.loc[values.index, worded], times[values.index]
    if len(sure) or not len(likely):
        for what, positions in _doubts(values, times, labels, tiers):
            if len(positions):
                notes.append(f"Some rows may {what}, on {named(positions)}; {TWICE}")
                break
    return data.iloc[values.index]


def _copies(*parts: pd.Series | pd.DataFrame) -> pd.Series:
    return pd.concat(parts, axis=1, ignore_index=True).duplicated()


def _totals(values: pd.DataFrame, times: pd.Series) -> tuple[pd.Index, pd.Index]:
    """Return the rows that are exactly the sum of the others at their time, and those nearly so.

    One column is enough, since the others may be rates or codes, which do not add up.
    """
    likely = values.index[:0]
    for _, column in values.items():
        groups = column.fillna(0).groupby(times)
        largest, total, size = groups.max(), groups.sum(), groups.size()
        telling = (largest > 5) & (size > 2)
        shares, tops = (largest / total)[telling], groups.idxmax()
        exact = np.isclose(2 * largest, total, rtol=1e-9) & (size > 1)
        if largest[telling].nunique() > 2 and exact.all():
            return pd.Index(tops), likely
        # A half, or a third where both a total and subtotals stand among the parts.
        for part in (2, 3):
            close = (shares * part - 1).abs() < (0.04 if part == 2 else 1e-9)
            if (close & (size[telling] > 2 * part - 2)).mean() > 0.7:
                likely = pd.Index(tops[telling])
    return values.index[:0], likely


def _doubts(
    values: pd.DataFrame, times: pd.Series, labels: pd.DataFrame, tiers: list[int]
) -> list[tuple[str, pd.Index]]:
    """Return each way in which rows may still overlap, with those rows."""
    doubts = []
    for j, cells in labels.items():
        totals = [cell for cell in cells.unique() if TOTAL.fullmatch(fold(cell))]
        doubts.append(("be totals of others", values.index[cells.isin(totals)]))
        if j in tiers:
            doubts.append(
                ("be in a tier that holds others", values.index[cells != cells.mode()[0]])
            )
        # Two labels whose rows add up alike at every time cover the same cases.
        for _, column in values.items():
            sums = column.groupby([cells, times]).sum().unstack(fill_value=0)
            twins = sums.index[sums.duplicated(keep=False) & (sums > 5).sum(axis=1).gt(1)]
            if len(twins) < len(sums) or len(sums) == 2:
                doubts.append(("repeat each other's counts", values.index[cells.isin(twins)]))
    copied = _copies(times, labels, values) & ((values > 5).any(axis=1) | (labels.shape[1] > 0))
    return [*doubts, ("be copies of earlier ones", values.index[copied])]


def count(table: Table, times: pd.Index, chosen: Mapping[Any, Any]) -> pd.DataFrame:
    """Count the rows at each time, with 0 where a day or a week has none.

    A chosen column other than "count" counts only the rows in which it is filled.
    """
    marks = {}
    for name, header in (chosen or {COUNT: COUNT}).items():
        if fold(header) == COUNT:
            marks[name] = np.ones(len(times), dtype=int)
        else:
            cells = table.column(find(header, [*table.header, COUNT]))
            marks[name] = np.array([not is_blank(cell) for cell in cells], dtype=int)
    if isinstance(times, pd.DatetimeIndex):
        times = times.normalize()
    counts = pd.DataFrame(marks, index=times).groupby(level=0).sum()
    return counts.reindex(_without_gaps(counts.index), fill_value=0)


def _without_gaps(times: pd.Index) -> pd.Index:
    if isinstance(times, pd.DatetimeIndex):
        step = "D"
        if len(times) > 2 and (times.day == 1).all():
            step = "MS"
        elif len(times) > 2 and times.weekday.nunique() == 1:
            step = "7D"
        return pd.date_range(times[0], times[-1], freq=step, name=times.name)
    if times.dtype.kind != "i" or times[-1] - times[0] > MAX_TIMES:
        raise EpicourseError(
            f"To count cases, `{times.name}` must hold dates, or whole numbers within "
            f"{MAX_TIMES:,} of each other. Round the times to days."
        )
    return pd.Index(np.arange(times[0], times[-1] + 1), name=times.name)


def _explanation(data: pd.DataFrame, table: Table, where: Mapping[Any, Any]) -> str:
    time = data.index[data.index.duplicated()][0]
    rows = [table.rows[k] for k in np.flatnonzero(data.index == time)]
    when = str(time).removesuffix(" 00:00:00")
    labels = [
        j
        for j in range(len(table.header))
        if len({row.cells[j] for row in rows}) > 1 and not any(is_value(r.cells[j]) for r in rows)
    ]
    choice = "rows with `where`"
    if labels:  # a name is easier to recognise than a code
        j = max(labels, key=lambda j: len(rows[0].cells[j]))
        choice = f"among them, as in where={ {**where, table.header[j]: rows[0].cells[j]} }"
    if data.index.nunique() == 1:
        return (
            f"All {len(rows):,} rows are for the same time, {when}, so the file holds no series. "
            f"Join the files of several days into one. For this day alone: choose {choice}."
        )
    return (
        f"There are {len(rows):,} rows for the time {when}, such as lines {rows[0].line} and "
        f'{rows[1].line}. Choose {choice}, or pass repeated="sum", "mean" or "keep". {TO_COUNT}'
    )
