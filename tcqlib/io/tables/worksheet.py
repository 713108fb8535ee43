"""A sheet of any kind of workbook, and how its cells become a grid."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from tcqlib.io.size_limits import require_at_most
from tcqlib.io.tables.cells import Grid, Measured, Numeral, packed_rows, tidy

WORD_AFTER = re.compile(r"[0#?]([^0#?;]*)(;|$)")  # in a number's format
PERCENTAGE = re.compile(r"(?<!\\)%$")  # after a backslash the sign is mere text


class Merged(NamedTuple):
    rows: range  # numbered from 1
    columns: range  # from 0


@dataclass
class Worksheet:
    title: str
    cells: dict[int, dict[int, str]]  # the filled ones, by row number and column from 0
    merged: list[Merged] = field(default_factory=list)
    hidden: list[int] = field(default_factory=list)  # row numbers
    struck: set[int] = field(default_factory=set)  # of rows with a cell that is struck through
    comments: dict[int, str] = field(default_factory=dict)  # by row number


def number_text(value: float, number_format: str) -> str:
    """The text of a number, with what its format adds to its meaning."""
    if number_format in ("", "General"):
        return tidy(value)
    match = WORD_AFTER.search(number_format.replace("General", "0"))
    if PERCENTAGE.search(number_format):  # whatever its column's header says
        text = Numeral(f"{value * 100:.15g}%")
    elif match and (word := re.sub(r"[\W_]", "", match[1])):
        text = Measured(tidy(value))
        text.unit = word
    else:
        text = Numeral(tidy(value))
    text.number_format = number_format
    return text


def sheet_grids(sheets: list[Worksheet], source: str) -> list[Grid]:
    """A grid for each sheet."""
    sizes = (len(each.rows) * len(each.columns) for sheet in sheets for each in sheet.merged)
    require_at_most(source, sum(sizes), "merged cells")
    grids = []
    cell_count = 0
    for sheet in sheets:
        grids.append(_grid(sheet, source))
        cell_count += sum(len(row.cells) for row in grids[-1].rows)
        require_at_most(f"{source}, up to sheet {sheet.title!r}", cell_count, "cells")
    return grids


def _grid(sheet: Worksheet, source: str) -> Grid:
    cells = sheet.cells
    spanned = defaultdict(set)
    for merged in sheet.merged:
        first = merged.columns.start
        text = cells.get(merged.rows.start, {}).get(first)
        for number in filter(cells.get, merged.rows):
            row = cells[number]
            for covered in merged.columns:
                row.pop(covered, None)
            if text:  # a cell that spans rows speaks for each of them that is not blank
                row[first] = text
                if number > merged.rows.start:
                    spanned[number].add(text)
    cells = {number: row for number, row in cells.items() if row}
    hidden = len(cells.keys() & sheet.hidden)
    notes = [f"{hidden} hidden rows were read like the others."] if hidden else []
    rows = packed_rows(f"{source}, sheet {sheet.title!r}", cells)
    return Grid(
        source,
        rows,
        sheet=sheet.title,
        notes=notes,
        spanned=spanned,
        struck=sheet.struck,
        comments=sheet.comments,
    )
