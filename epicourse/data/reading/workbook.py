"""From an xlsx workbook to rows of cells."""

import io
import warnings
import zipfile
from decimal import Decimal
from typing import Any

from ...core.errors import EpicourseError, suggest
from .cells import Row, rows_with_values, trim
from .headers import fold

MAX_UNPACKED = 500_000_000


def sheet_rows(raw: bytes, sheet: str | None) -> list[Row]:
    """Return the rows of the named sheet, or of the only sheet that holds a table."""
    try:
        sheets = _sheets(raw)
    except EpicourseError:
        raise
    except Exception as error:  # a damaged workbook fails in zip, XML or openpyxl, in many ways
        raise EpicourseError(
            "The file is an archive or a damaged workbook, not one in the xlsx format. Unpack it, "
            "or open it and save it as xlsx or CSV."
        ) from error
    if sheet is not None:
        for title, rows in sheets.items():
            if fold(title) == fold(sheet):
                return rows
        raise EpicourseError(f"The workbook has no sheet `{sheet}`. {suggest(sheet, sheets)}")
    tables = [title for title, rows in sheets.items() if rows_with_values(rows, 2) > 1]
    if len(tables) > 1:
        raise EpicourseError(
            f"Several sheets hold a table: {', '.join(tables)}. Choose one, as in "
            f"sheet={tables[0]!r}."
        )
    return sheets[tables[0]] if tables else max(sheets.values(), key=len, default=[])


def _sheets(raw: bytes) -> dict[str, list[Row]]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED:
            raise EpicourseError(
                f"The workbook unpacks to more than {MAX_UNPACKED // 10**6} MB. Save the sheet "
                "that you need as CSV."
            )
    sheets = {}
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles
        results, formulas = (
            openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=computed)
            for computed in (True, False)
        )
        for sheet, written in zip(results.worksheets, formulas.worksheets, strict=True):
            sheet.reset_dimensions()  # some programs record a wrong size
            written.reset_dimensions()
            pairs = zip(sheet.iter_rows(), written.iter_rows(values_only=True), strict=True)
            rows = (Row(k, list(map(_text, *pair))) for k, pair in enumerate(pairs, 1))
            sheets[sheet.title] = [row for row in rows if any(row.cells)]
    return sheets


def _text(cell: Any, formula: Any) -> str:
    """Spell a cell so that it can be read in one way only."""
    value = cell.value
    if value is None:  # a formula that was never computed must not pass for a missing value
        return "" if formula is None or cell.data_type == "str" else str(formula)
    if isinstance(value, float):
        if value.is_integer():
            return str(int(value))
        digits = Decimal(repr(value))
        exponent = int(digits.as_tuple().exponent)
        return f"{digits.scaleb(-exponent):f}e{exponent}"
    return trim(str(value))
