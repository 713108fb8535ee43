"""Reading, stage 1: from a file or a DataFrame to numbered rows of text cells."""

import codecs
import csv
import io
import math
import re
import unicodedata
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from tcqlib.model.errors import ProjectError, ProjectWarning, plain

SEPARATORS = "\t,;|"
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
INVISIBLE = dict.fromkeys([0xFEFF, 0x200B, 0x1A])
HEADER_SEARCH_ROWS = 200

# How much a row looks like the header; the first of the best rows is taken.
HeaderScore = Callable[[list[str]], tuple[int, ...]]


class Numeral(str):
    """The text of a cell that held a real number, so that its point is a decimal point."""


@dataclass(frozen=True)
class Row:
    place: str  # as an error names it, such as "site.csv, row 7"
    cells: list[str]

    def __getitem__(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def error(self, message: str) -> ProjectError:
        return ProjectError(f"{self.place}: {message}")


@dataclass(frozen=True)
class Sheet:
    source: str
    header: Row
    rows: list[Row]
    separator: str = ","


def tidy(value: Any) -> str:
    """A cell as trimmed text. A missing value is empty."""
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value).translate(INVISIBLE).strip()
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, list | tuple):
        return ", ".join(map(tidy, value))
    if pd.api.types.is_float(value) and math.isfinite(value):
        return Numeral(plain(float(str(value))))
    return str(value).strip()


def frame_sheet(frame: pd.DataFrame) -> Sheet:
    labels = frame.index
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
        labels = frame.index
    rows = [
        Row(f"DataFrame, row {label}", [tidy(value) for value in values])
        for label, values in zip(labels, frame.itertuples(index=False), strict=True)
    ]
    header = Row("DataFrame", [tidy(name) for name in frame.columns])
    return Sheet("DataFrame", header, [row for row in rows if any(row.cells)])


def file_sheet(path: Path, score: HeaderScore, encoding: str | None) -> Sheet:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise ProjectError(
            f"{path}: cannot be opened ({error.strerror}). Check the path."
        ) from None
    lines = re.findall(r"[^\r\n]*(?:\r\n|\r|\n|$)", _decode(content, path.name, encoding))
    # Each line is tried alone, because prose above the header may hold a stray quotation mark.
    candidates = [
        (score(_split(line, separator)), -number, separator)
        for number, line in enumerate(lines[:HEADER_SEARCH_ROWS])
        for separator in SEPARATORS
    ]
    _, negated, separator = max(candidates, key=lambda candidate: candidate[:2])
    rows = _rows("".join(lines[-negated:]), separator, path.name, first=1 - negated)
    if not rows:
        raise ProjectError(f"{path.name}: the file is empty. Add a header and the activities.")
    return Sheet(path.name, rows[0], rows[1:], separator)


def _split(line: str, separator: str) -> list[str]:
    return [tidy(cell).strip('"') for cell in line.split(separator)]


def _rows(text: str, separator: str, source: str, first: int) -> list[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows = []
    for number, record in enumerate(reader, first):
        row = Row(f"{source}, row {number}", [tidy(cell) for cell in record])
        if any(re.search(r"[\r\n].*" + re.escape(separator), cell) for cell in record[-1:]):
            raise row.error("a quotation mark opens here and never closes. Close or remove it.")
        is_comment = row[0].startswith("#") and not any(row.cells[1:])
        if any(row.cells) and not is_comment:
            rows.append(row)
    return rows


def _decode(content: bytes, source: str, encoding: str | None) -> str:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ProjectError(
            f"{source}: this is a workbook or an archive, not a text table. Save the sheet as CSV; "
            "a saved front opens with tcq.load."
        )
    declared = encoding or next((name for m, name in MARKS.items() if content.startswith(m)), None)
    if declared is None and b"\0" in content[:200]:
        declared = (
            "utf-16-be" if content[:200:2].count(0) > content[1:200:2].count(0) else "utf-16-le"
        )
    try:
        return content.decode(declared or "utf-8")
    except LookupError:
        raise ProjectError(f"{encoding!r} is not an encoding. Try 'utf-8' or 'cp1250'.") from None
    except UnicodeDecodeError:
        if declared:
            raise ProjectError(f"{source}: this is not {declared} text. Save it as CSV.") from None
    warnings.warn(
        f"{source} is not UTF-8, and was read as Windows-1252. If names look wrong, give its "
        "encoding, such as encoding='cp1250'.",
        ProjectWarning,
        stacklevel=4,
    )
    return content.decode("cp1252", errors="backslashreplace")
