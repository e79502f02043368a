"""Read a CSV file as any spreadsheet saves it, and write one that a spreadsheet opens safely.

pandas would not do: rows may differ in length, and every cell must go back as it was typed.
"""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..core.decoding import decode
from ..core.errors import EpicourseError

Rows = list[list[str]]
NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,2})?")
# What starts a formula in a spreadsheet that expects another separator, and so splits a cell.
_BREAK, _FORMULA = r"""([;\t\r\n][ "]*)""", r"(?=[=@]|[+-]\s*[\w.]+[(|!])"


def readings(path: Path) -> list[tuple[str, Rows]]:
    """Return the rows of a file by each separator in turn. The caller knows which makes sense."""
    try:
        raw = path.read_bytes()
        if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise EpicourseError
        text = decode(raw, None, [], [])
    except OSError as error:
        raise EpicourseError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except (EpicourseError, UnicodeError):
        raise EpicourseError(f"{path} is not a CSV file. Save it again as CSV UTF-8.") from None
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    found = []
    for separator in ",;\t|":
        rows = csv.reader(
            io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True
        )
        found.append((separator, [[cell.strip() for cell in row] for row in rows]))
    return found


def to_number(cell: str) -> float | None:
    """Return the number in a cell, with a decimal point or a decimal comma, or else None."""
    text = re.sub(r"[.,\s](?=\d{3}[.,]\d)", "", cell.strip().removeprefix("'"))  # as in 1,000.00
    return float(text.replace(",", ".")) if NUMBER.fullmatch(text) else None


def show(value: float) -> str:
    """Format a mark, without a needless decimal point."""
    return f"{round(value, 4) + 0.0:.10g}"


def as_text(cell: str) -> str:
    """Keep a spreadsheet from running a cell as a formula, by an apostrophe in front."""
    cell = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", cell)
    harmless = cell == "-" or NUMBER.fullmatch(cell)
    cell = f"'{cell}" if re.match(r"\s*[=+\-@＝＋－＠]", cell) and not harmless else cell
    return re.sub(_BREAK + _FORMULA, r"\1'", cell)


def as_typed(cell: str) -> str:
    """Take out the apostrophes that ``as_text`` puts in."""
    return re.sub(rf"^'(?=\s*[=+\-@＝＋－＠])|{_BREAK}'{_FORMULA}", r"\1", cell)


def encode(rows: Iterable[Sequence[str]], separator: str = ",", *, mark: bool = True) -> bytes:
    """Return a CSV file in UTF-8. Excel needs the byte-order ``mark`` to know that."""
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(map(as_text, row) for row in rows)
    return text.getvalue().encode("utf-8-sig" if mark else "utf-8", errors="replace")
