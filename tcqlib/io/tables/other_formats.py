"""Cells from .xls, .ods and JSON, and the name of a format that is not read."""

import io
import json
import re
import zipfile

import pandas as pd

from tcqlib.io.size_limits import require_at_most
from tcqlib.io.tables.cells import Grid, frame_grid, packed_rows, tidy
from tcqlib.model.errors import ProjectError

OLD_OFFICE, ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
OPEN_DOCUMENT = b"mimetypeapplication/vnd.oasis.opendocument.spreadsheet"
UNREAD = {
    "a PDF file": rb"%PDF",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8",
    "a web page": rb"(\xef\xbb\xbf)?\s*<(!doctype html|html|table)",
    "XML, but neither Project's nor Primavera's": rb"(\xef\xbb\xbf)?\s*<\?xml",
    "rich text": rb"\{\\rtf",
    "a database": rb"SQLite format",
}


def require_readable(content: bytes, source: str) -> None:
    for kind, opening in UNREAD.items():
        if re.match(opening, content, re.IGNORECASE):
            raise ProjectError(
                f"{source}: this is {kind}, which is not read. Save its table as CSV or .xlsx."
            )


def is_other_workbook(content: bytes) -> bool:
    return content.startswith(OLD_OFFICE) or (
        content.startswith(ZIP) and OPEN_DOCUMENT in content[:200]
    )


def other_workbook_grids(content: bytes, source: str) -> list[Grid]:
    from python_calamine import CalamineWorkbook

    try:
        if content.startswith(ZIP):
            members = zipfile.ZipFile(io.BytesIO(content)).infolist()
            require_at_most(source, sum(m.file_size for m in members), "bytes when unpacked")
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except ProjectError:
        raise
    except Exception:  # calamine has an error for each format
        raise ProjectError(
            f"{source}: an encrypted or damaged Office file, or no workbook. Save it as "
            ".xlsx or CSV."
        ) from None
    grids = []
    for name, rows in sheets.items():
        texts = ({k: text for k, value in enumerate(row) if (text := tidy(value))} for row in rows)
        cells = {number: row for number, row in enumerate(texts, 1) if row}
        grids.append(Grid(source, packed_rows(f"{source}, sheet {name!r}", cells), sheet=name))
    return grids


def json_grid(content: bytes, source: str) -> Grid | None:
    """None if it is no JSON."""
    try:
        records = json.loads(content) if re.match(rb"(\xef\xbb\xbf)?\s*[\[{]", content) else None
    except (ValueError, RecursionError):
        return None
    if records is None:
        return None
    if not (isinstance(records, list) and all(isinstance(each, dict) for each in records)):
        raise ProjectError(
            f"{source}: JSON is read only as a list with a record for each row. Save it "
            "so, or as CSV."
        )
    return frame_grid(pd.DataFrame(records, range(1, len(records) + 1), dtype=object), source)
