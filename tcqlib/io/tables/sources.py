"""Stage 1: a file or a DataFrame as grids of text cells, one for each sheet."""

import os
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from tcqlib.io.size_limits import require_at_most
from tcqlib.io.tables.cells import Grid, frame_grid
from tcqlib.io.tables.text import Score, text_grid
from tcqlib.io.tables.workbook import workbook_grids
from tcqlib.model.errors import ProjectError

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def read_grids(source: Source, encoding: str | None, score: Score) -> list[Grid]:
    if isinstance(source, pd.DataFrame):
        return [frame_grid(source)]
    if not isinstance(source, str | os.PathLike):
        raise ProjectError(f"cannot read a {type(source).__name__}. Give a path or a DataFrame.")
    path = Path(source).expanduser()
    content, name = file_content(path), path.name
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ProjectError(f"{name}: an old or encrypted Office file. Save it as .xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        return workbook_grids(content, name)
    return [text_grid(content, name, score, encoding)]


def file_content(path: Path) -> bytes:
    try:
        require_at_most(path.name, path.stat().st_size, "bytes")
        return path.read_bytes()
    except OSError as error:
        raise ProjectError(
            f"{path}: cannot be opened ({error.strerror}). Check the path."
        ) from None


def chosen_sheets(grids: list[Grid], sheet: str | int | None) -> list[Grid]:
    if sheet is None:
        return grids
    chosen = [grid for k, grid in enumerate(grids) if grid.sheet and sheet in (grid.sheet, k)]
    if not chosen:
        source = grids[0].source
        names = ", ".join(repr(g.sheet) for g in grids if g.sheet) or "none"
        raise ProjectError(f"{source}: there is no sheet {sheet!r}. Its sheets are: {names}.")
    return chosen
