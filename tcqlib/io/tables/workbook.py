"""Excel workbooks: cells in, tables out."""

import io
import math
import os
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from tcqlib.errors import ProjectError, plain
from tcqlib.io.atomic import replacing
from tcqlib.io.size_limits import require_at_most
from tcqlib.io.tables.cells import Grid, guarded
from tcqlib.io.tables.worksheet import sheet_grids
from tcqlib.io.tables.xlsx_cells import parsed_sheet

MOST_ROWS = 2**20 - 1  # under the header of an Excel sheet


def workbook_grids(content: bytes, source: str) -> list[Grid]:
    """A grid for each sheet."""
    import openpyxl  # slow to import

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            require_at_most(source, unpacked, "bytes when unpacked")
            with warnings.catch_warnings(action="ignore"):  # about styles and other things unread
                book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, keep_links=False)
                sheets = [parsed_sheet(sheet, archive) for sheet in book.worksheets]
    except ProjectError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise ProjectError(
            f"{source}: not an .xlsx workbook, or damaged ({error}). Save it as .xlsx or CSV; "
            "a saved front opens with tcq.load."
        ) from None
    return sheet_grids(sheets, source)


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
        if isinstance(value, pd.Timestamp):
            return value.date()
        if isinstance(value, float) and math.isfinite(value) and float(f"{value:.16g}") != value:
            # openpyxl writes a number with 16 digits, and this one needs 17.
            digits = WriteOnlyCell(sheet, plain(value))
            digits.data_type = "n"
            return digits
        if not isinstance(value, str):
            return None if pd.isna(value) else value
        if value.startswith("'"):  # which `read` might take for the guard of a formula
            value = guarded(value)
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value) or None)
        text.data_type = "s" if value else "n"
        if bold:  # a font for every cell would double the time
            text.font = Font(bold=True)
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
