"""Cells from .xls and .ods workbooks. An error cell keeps its text, such as #REF!."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from tcqlib.errors import ProjectError
from tcqlib.io.size_limits import MOST, require_at_most
from tcqlib.io.tables.cells import Grid, Indented, tidy
from tcqlib.io.tables.ods_formats import number_formats
from tcqlib.io.tables.worksheet import Merged, Worksheet, number_text, sheet_grids

OLD_OFFICE = b"\xd0\xcf\x11\xe0"
ZIP = b"PK\x03\x04"
OPEN_DOCUMENT = b"mimetypeapplication/vnd.oasis.opendocument.spreadsheet"
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
DEFAULT_STYLE = f"{TABLE}default-cell-style-name"  # of a row or a column


def is_other_workbook(content: bytes) -> bool:
    return content.startswith(OLD_OFFICE) or (
        content.startswith(ZIP) and OPEN_DOCUMENT in content[:200]
    )


def other_workbook_grids(content: bytes, source: str) -> list[Grid]:
    try:
        sheets = _ods_sheets(content, source) if content.startswith(ZIP) else _xls_sheets(content)
    except (ProjectError, ImportError):
        raise
    except Exception:  # the libraries pass on whatever their parsers raise
        raise ProjectError(
            f"{source}: an encrypted or damaged Office file, or no workbook. Save it as "
            ".xlsx or CSV."
        ) from None
    return sheet_grids(sheets, source)


def _xls_sheets(content: bytes) -> list[Worksheet]:
    """Through xlrd, since calamine gives an error cell as an empty one."""
    import xlrd

    sheets = []
    with xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    ) as book:
        for sheet in book.sheets():
            cells = {
                number: {k: text for k, cell in enumerate(row) if (text := _xls_text(cell, book))}
                for number, row in enumerate(sheet.get_rows(), 1)
            }
            merged = [
                Merged(range(top + 1, bottom + 1), range(left, right))
                for top, bottom, left, right in sheet.merged_cells
            ]
            hidden = [k + 1 for k, row in sheet.rowinfo_map.items() if row.hidden]
            comments = {k + 1: note.text for (k, _), note in sheet.cell_note_map.items()}
            sheets.append(Worksheet(sheet.name, cells, merged, hidden, comments=comments))
    return sheets


def _xls_text(cell: Any, book: Any) -> str:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE:
        return tidy(xlrd.xldate_as_datetime(cell.value, book.datemode))
    if cell.xf_index >= len(book.xf_list):  # some programs write no styles
        return tidy(cell.value)
    style = book.xf_list[cell.xf_index]
    shown = book.format_map[style.format_key].format_str or ""
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return number_text(cell.value, shown)
    return Indented.by(2 * style.alignment.indent_level, tidy(cell.value))


def _ods_sheets(content: bytes, source: str) -> list[Worksheet]:
    """Return the sheets: values from calamine; errors, formats and merges from the XML."""
    from python_calamine import CalamineWorkbook

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        require_at_most(source, unpacked, "bytes when unpacked")
        document = ElementTree.fromstring(archive.read("content.xml"))
        has_styles = "styles.xml" in archive.namelist()
        shared = [ElementTree.fromstring(archive.read("styles.xml"))] if has_styles else []
    formats = number_formats(*shared, document)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = []
    for table in document.iterfind(f".//{OFFICE}spreadsheet/{TABLE}table"):
        title = table.attrib[f"{TABLE}name"]
        rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        cells = {
            number: {k: text for k, value in enumerate(row) if (text := tidy(value))}
            for number, row in enumerate(rows, 1)
        }
        sheets.append(Worksheet(title, cells))
        _complete(sheets[-1], table, formats, source)
    return sheets


def _complete(
    sheet: Worksheet, table: ElementTree.Element, formats: dict[str, str], source: str
) -> None:
    """Add what calamine leaves out."""
    column_styles = {
        k: column.get(DEFAULT_STYLE, "")
        for places, column in _repeated(list(table.iter(f"{TABLE}table-column")), "columns", 0)
        for k in range(places.start, min(places.stop, MOST["columns"]))
    }
    count = 0
    for numbers, row in _repeated(list(table.iter(f"{TABLE}table-row")), "rows", first=1):
        for columns, cell in _repeated(list(row), "columns", first=0):
            height = int(cell.get(f"{TABLE}number-rows-spanned", 1))
            if height > 1:
                spanned = range(numbers.start, numbers.start + height)
                sheet.merged.append(Merged(spanned, columns))
            if (comment := cell.find(f"{OFFICE}annotation")) is not None:
                sheet.comments[numbers.start] = _paragraphs(comment)
            if _ods_text(cell, "General"):
                count += len(numbers) * len(columns)
                require_at_most(source, count, "cells")
                style = cell.get(f"{TABLE}style-name") or row.get(DEFAULT_STYLE)
                texts = {
                    k: _ods_text(cell, formats.get(style or column_styles.get(k, ""), "General"))
                    for k in columns
                }
                for number in numbers:
                    sheet.cells.setdefault(number, {}).update(texts)


def _repeated(
    elements: list[ElementTree.Element], kind: str, first: int
) -> Iterator[tuple[range, ElementTree.Element]]:
    """Yield each row or cell with the positions that it stands for."""
    for element in elements:
        count = int(element.get(f"{TABLE}number-{kind}-repeated", 1))
        yield range(first, first + count), element
        first += count


def _ods_text(cell: ElementTree.Element, number_format: str) -> str:
    """The text of an error or a number, and else nothing."""
    shown = _paragraphs(cell)
    if f"{TABLE}formula" in cell.attrib and shown.startswith(("#", "Err:")):
        return shown
    kind = cell.get(f"{OFFICE}value-type")
    if kind not in ("float", "currency", "percentage"):
        return ""
    if kind == "percentage" and not number_format.endswith("%"):
        number_format = "General%"
    return number_text(float(cell.attrib[f"{OFFICE}value"]), number_format)


def _paragraphs(element: ElementTree.Element) -> str:
    return " ".join("".join(paragraph.itertext()) for paragraph in element.iterfind("{*}p"))
