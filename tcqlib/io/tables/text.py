"""Cells from a text file: its encoding and its separator."""

import csv
import io
import itertools
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tcqlib.errors import ProjectError
from tcqlib.io.encoding import encoding_of, notes_on_encoding
from tcqlib.io.size_limits import MOST, require_at_most, require_few_lines
from tcqlib.io.tables.cells import Grid, Row, packed_rows, tidy

SEPARATORS = ("\t", ",", ";", "|", " ")
OPENING_LINES = 200  # the header must stand among these
OPENING_CHARACTERS = 4000  # of a line, enough to tell its separator
EMPTY_CELLS = re.compile(r"([\t,;| ])\1{100,}+")
NO_SEPARATORS = re.compile(r'"[^"]*"|(?<= ) +')
SET_OFF = re.compile(r" [|;] ")
Score = Callable[[list[Row]], tuple]  # how good a header the rows hold
_FIELD_LIMIT_LOCK = threading.Lock()


def text_grid(
    content: bytes, source: str, score: Score, encoding: str | None, given: str | None
) -> Grid:
    """Return the cells, split at the `given` separator or the one that gives the best header."""
    try:
        encoding = encoding_of(content, encoding)
    except ProjectError as error:
        raise ProjectError(f"{source}: {error}") from None
    text = content.decode(encoding)
    notes = notes_on_encoding(content, encoding)
    require_few_lines(source, text)
    lines = io.StringIO(text, newline="").readlines()
    opening = lines[:OPENING_LINES]
    # Prose above the header may hold a stray quotation mark, so the table may begin after one.
    starts = [0, *(k + 1 for k, line in enumerate(opening) if line.count('"') % 2)][:12]
    opening = [EMPTY_CELLS.sub(r"\1\1", line)[:OPENING_CHARACTERS] for line in opening]
    # Spaces that only pad the bars of a ruled table would cut its headers into known words.
    is_ruled = 2 * len(list(filter(SET_OFF.search, opening))) > len(
        list(filter(str.strip, opening))
    )
    separators = given or [each for each in SEPARATORS if each != " " or not is_ruled]

    def merit(choice: tuple[int, str]) -> tuple:
        complete, *rest = score(packed_rows(source, _cells(opening, *choice)))
        return complete, choice[1] != " ", *rest

    with _allowing_cells_of(len(text)):
        start, separator = max(itertools.product(starts, separators), key=merit)
        _require_few_columns(lines, start, separator, source)
        rows = packed_rows(source, _cells(lines, start, separator))
    if rows and "\n" in rows[-1].cells[-1] and "".join(lines[start:]).count('"') % 2:
        raise rows[-1].error("a quotation mark opens here and never closes. Close or remove it.")
    return Grid(source, rows, separator=separator, notes=notes)


@contextmanager
def _allowing_cells_of(length: int) -> Iterator[None]:
    """Let `csv` read cells of this length. Its limit is the whole process's, so it is put back."""
    with _FIELD_LIMIT_LOCK:
        before = csv.field_size_limit()
        csv.field_size_limit(max(before, length))
        try:
            yield
        finally:
            csv.field_size_limit(before)


def _require_few_columns(lines: list[str], start: int, separator: str, source: str) -> None:
    for number, line in enumerate(lines[start:], start + 1):
        if len(line) >= MOST["columns"]:
            bare = NO_SEPARATORS.sub("", _bound(line) if separator == " " else line)
            require_at_most(f"{source}, line {number}", bare.count(separator) + 1, "columns")


def _bound(line: str) -> str:
    """Return a line without spaces after commas, so that a list of predecessors stays one cell."""
    return re.sub(r",\s+", ",", line.strip())


def _cells(lines: list[str], start: int, separator: str) -> dict[int, dict[int, str]]:
    """The rows that are not blank, each with its filled cells and its last one."""
    table = map(_bound, lines[start:]) if separator == " " else lines[start:]
    reader = csv.reader(table, delimiter=separator, skipinitialspace=True)
    rows = {}
    for number, record in enumerate(reader, start + 1):
        if separator != " " and "  " in (line := lines[start + reader.line_num - 1]):
            spaced = next(csv.reader([line], delimiter=separator))  # which keeps an indent
            if [cell.lstrip() for cell in spaced] == [cell.lstrip() for cell in record]:
                record = spaced
        row = {k: tidy(record[k]) for k in itertools.compress(itertools.count(), record)}
        if any(row.values()):
            row.setdefault(len(record) - 1, "")
            rows[number] = row
    return rows
