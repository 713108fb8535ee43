"""Excel workbooks: cells in, tables out."""

import io
import os
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from tcqlib.io.atomic import replacing
from tcqlib.io.cells import Grid, Numeral, Row, tidy
from tcqlib.io.size_limits import require_at_most
from tcqlib.model.errors import ProjectError

# No number, and no activity: it fails with its row wherever it matters.
UNCALCULATED = "a formula that was never calculated"
MOST_ROWS = 2**20 - 1  # under the header of an Excel sheet
MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')


def workbook_grids(content: bytes, source: str) -> list[Grid]:
    """A grid for each sheet."""
    import openpyxl  # slow to import

    try:
        has_formulas = _inspect(content, source)
        with warnings.catch_warnings(action="ignore"):  # about styles and other things unread
            values = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(content)) if has_formulas else values
    except ProjectError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise ProjectError(
            f"{source}: not an .xlsx workbook, or damaged ({error}). Save it as .xlsx or CSV; "
            "a saved front opens with tcq.load."
        ) from None
    return [_grid(sheet, formulas[sheet.title], source) for sheet in values.worksheets]


def _inspect(content: bytes, source: str) -> bool:
    """Refuse a workbook that would unpack to too much. Returns whether it has formulas."""
    from openpyxl.worksheet.cell_range import CellRange

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        require_at_most(source, sum(m.file_size for m in archive.infolist()), "bytes when unpacked")
        sheets = b"".join(
            archive.read(name) for name in archive.namelist() if "worksheets/" in name
        )
    sizes = (CellRange(ref.decode()).size for ref in MERGED.findall(sheets))
    require_at_most(source, sum(size["rows"] * size["columns"] for size in sizes), "merged cells")
    return re.search(rb"<(\w+:)?f[ >]", sheets) is not None


def _grid(sheet: Any, formulas: Any, source: str) -> Grid:
    cells: dict[int, dict[int, str]] = defaultdict(dict)
    # iter_rows would create every empty cell up to the last formatted one.
    for (row, column), cell in sheet._cells.items():
        if text := _text(cell):
            cells[row][column] = text
        elif cell.data_type == "n" and formulas.cell(row, column).data_type == "f":
            cells[row][column] = UNCALCULATED
    for merged in sheet.merged_cells.ranges:  # a cell that spans rows speaks for each of them
        if text := cells[merged.min_row].get(merged.min_col, ""):
            for row in range(merged.min_row + 1, merged.max_row + 1):
                cells[row][merged.min_col] = text
    rows = [
        Row(
            f"{source}, sheet {sheet.title!r}, row {number}",
            [row.get(k + 1, "") for k in range(max(row))],
        )
        for number, row in sorted(cells.items())
        if row
    ]
    hidden = [
        number for number, row in sheet.row_dimensions.items() if row.hidden and cells[number]
    ]
    notes = [f"{len(hidden)} hidden rows were read like the others."] if hidden else []
    return Grid(source, rows, sheet=sheet.title, notes=notes)


def _text(cell: Any) -> str:
    """A number shown as a percentage is one, whatever the column's header says."""
    if cell.data_type == "n" and cell.value is not None and cell.number_format.endswith("%"):
        return Numeral(f"{cell.value * 100:.15g}%")
    return tidy(cell.value)


def _within_row_limit(sheets: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, pd.DataFrame]]:
    """A table that is too long for one sheet goes on in 'Title 2', and so on."""
    for title, table in sheets.items():
        for number, first in enumerate(range(0, max(len(table), 1), MOST_ROWS), 1):
            yield f"{title} {number}" if first else title, table.iloc[first : first + MOST_ROWS]


def write_workbook(sheets: Mapping[str, pd.DataFrame], path: str | os.PathLike[str]) -> None:
    """A sheet for each table. Text stays text, even if it begins with an equals sign."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any, *, bold: bool = False) -> Any:
        if not isinstance(value, str):
            return None if pd.isna(value) else value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value) or None)
        text.data_type, text.font = "s" if value else "n", Font(bold=bold)
        return text

    book = Workbook(write_only=True)
    for title, table in _within_row_limit(sheets):
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for k, column in enumerate(table, 1):
            texts = [str(column), *(v for v in table[column].head(200) if isinstance(v, str))]
            sheet.column_dimensions[get_column_letter(k)].width = min(
                max(10, *map(len, texts)) + 2, 90
            )
        sheet.append([cell(sheet, str(column), bold=True) for column in table])
        for row in table.itertuples(index=False):
            sheet.append([cell(sheet, value) for value in row])
    with replacing(path) as file:
        book.save(file)
