"""Signs that a table which can be read does not mean what it seems to."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import EpicourseError
from .cells import values_in
from .headers import find, words
from .numerals import readings
from .table import Table, describe

PLACES = {"country", "region", "state", "province", "county", "location", "district", "city"}
CODES = (-99, -999, -9999)
NEARLY_A_NUMBER = re.compile(r"[<>~≤≥]? ?-?\d[\d., ]*(?:%|\*+| [^\W\d]+)?")


def labels_written_once(
    table: Table, selected: Table, where: Mapping[Any, Any], notes: list[str]
) -> None:
    """Note unlabelled rows under the chosen ones: merged cells are saved with one label only."""
    lines = {row.line for row in selected.rows}
    for name in where:
        j = find(name, table.header)
        under = [
            below
            for row, below in pairwise(table.rows)
            if row.line in lines and row.cells[j] and not below.cells[j]
            if below.line not in lines and values_in(below.cells) > 1
        ]
        if under:
            notes.append(
                f"Rows with nothing in `{table.header[j]}` were left out, such as "
                f"{describe(under[:1])}. If they are merged cells, write the name in every row."
            )


def columns_left_out(table: Table, time: int, data: pd.DataFrame, notes: list[str]) -> None:
    """Note the columns that were taken for words, but hold cells like ``12%`` or ``<5``."""
    nearly = [
        f"`{name}`"
        for j, name in enumerate(table.header)
        if j != time and name not in data
        if any(NEARLY_A_NUMBER.fullmatch(cell) and cell.count(".") < 2 for cell in table.column(j))
    ]
    if nearly:
        notes.append(f"Left out, as not numbers: {', '.join(nearly)}. Ask by `columns` to see why.")


def codes_for_missing(data: pd.DataFrame, notes: list[str]) -> None:
    """Note a value like -999 that is the only negative one of its column."""
    for name, column in data.items():
        if len(negative := set(column[column < 0])) == 1 and (code := negative.pop()) in CODES:
            notes.append(f"If {code:g} in `{name}` means no value, pass missing=[{code:g}].")


def several_places(table: Table, where: Mapping[Any, Any], notes: list[str]) -> None:
    """Note one series that is strung together from places whose times happen not to clash."""
    chosen = {find(name, table.header) for name in where}
    for j, name in enumerate(table.header):
        if j not in chosen and PLACES.intersection(words(name)):
            places = [cell for cell in dict.fromkeys(table.column(j)) if cell]
            if len(places) > 1 and not any(map(readings, places)):
                example = {**where, name: places[0]}
                notes.append(f"The rows differ in `{name}`. For one place, pass where={example}.")
                return


def count_starts_again(table: Table, times: pd.Index) -> None:
    """Refuse weeks 51, 52, 1, 2, which sorting would put in the wrong order."""
    if isinstance(times, pd.DatetimeIndex) or len(times) < 3:
        return
    values = times.to_numpy(dtype=float)
    for direction in (1, -1):
        steps = direction * np.diff(values)
        back = np.flatnonzero(steps < 0)
        gap = direction * (values[0] - values[-1])
        if back.size == 1 and gap > 2 * steps.max() and values.min() <= 1 and values.max() <= 366:
            raise EpicourseError(
                f"The count in `{times.name}` starts again on line {table.rows[back[0] + 1].line}, "
                "as at a new month or year. Number the rows without a break, or give dates."
            )


def days_and_months_swapped(table: Table, times: pd.Index, notes: list[str]) -> None:
    """Note dates that a spreadsheet has read month first where it could, and elsewhere left."""
    if not isinstance(times, pd.DatetimeIndex) or len(times) < 4 or _in_order(times):
        return
    swapped = pd.Index([x.replace(day=x.month, month=x.day) if x.day <= 12 else x for x in times])
    if _in_order(swapped):
        rows = [row for row, a, b in zip(table.rows, times, swapped, strict=True) if a != b]
        notes.append(
            f"The dates are out of order, unless day and month have changed places on "
            f"{describe(rows)}. A spreadsheet can do that: correct them, or download it again."
        )


def _in_order(times: pd.Index) -> bool:
    return times.is_monotonic_increasing or times.is_monotonic_decreasing
