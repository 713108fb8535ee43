"""Cells from a text file: its encoding and its separator."""

import codecs
import csv
import io
import itertools
import re
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from tcqlib.io.cells import Grid, Row, tidy
from tcqlib.model.errors import ProjectError, ProjectWarning

SEPARATORS = ("\t", ",", ";", "|", " ")
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
OPENING_LINES = 200  # the header must stand among these


def text_grid(
    content: bytes, source: str, score: Callable[[list[Row]], Any], encoding: str | None
) -> Grid:
    """Take the separator under which `score` finds the best header."""
    notes: list[str] = []
    lines = io.StringIO(_decode(content, source, encoding, notes), newline="").readlines()
    csv.field_size_limit(max(csv.field_size_limit(), len(content)))
    opening = lines[:OPENING_LINES]
    # Prose above the header may hold a stray quotation mark, so the table may begin after one.
    starts = [0, *(k + 1 for k, line in enumerate(opening) if line.count('"') % 2)][:12]

    def merit(choice: tuple[int, str]) -> tuple:
        complete, *rest = score(list(_rows(opening, *choice, source)))
        return complete, choice[1] != " ", *rest

    start, separator = max(itertools.product(starts, SEPARATORS), key=merit)
    rows = list(_rows(lines, start, separator, source))
    if rows and "\n" in rows[-1].cells[-1] and "".join(lines[start:]).count('"') % 2:
        raise rows[-1].error("a quotation mark opens here and never closes. Close or remove it.")
    return Grid(source, rows, separator=separator, notes=notes)


def _rows(lines: list[str], start: int, separator: str, source: str) -> Iterator[Row]:
    if separator == " ":  # a comma binds a list of predecessors together
        lines = [re.sub(r",\s+", ",", line.strip()) for line in lines]
    reader = csv.reader(lines[start:], delimiter=separator, skipinitialspace=True)
    for number, record in enumerate(reader, start + 1):
        if (row := Row(f"{source}, row {number}", [tidy(cell) for cell in record])).filled:
            yield row


def _decode(content: bytes, source: str, encoding: str | None, notes: list[str]) -> str:
    declared = encoding or next((name for m, name in MARKS.items() if content.startswith(m)), None)
    if declared is None and b"\0" in content[:200]:
        big_endian = content[:200:2].count(0) > content[1:200:2].count(0)
        declared = "utf-16-be" if big_endian else "utf-16-le"
    try:
        return content.decode(declared or "utf-8")
    except LookupError:
        raise ProjectError(f"{encoding!r} is not an encoding. Try 'utf-8' or 'cp1250'.") from None
    except UnicodeDecodeError:
        if declared:
            raise ProjectError(f"{source}: this is not {declared} text. Save it as CSV.") from None
    notes.append(
        f"{source} is not UTF-8, and was read as Windows-1252. If names look wrong, give its "
        "encoding, such as encoding='cp1250'."
    )
    warnings.warn(notes[-1], ProjectWarning, stacklevel=5)
    return content.decode("cp1252", errors="backslashreplace")
