"""Copy the notebooks, with their data and the manual, out of the installed package."""

import os
from collections.abc import Iterator
from importlib.resources import as_file, files
from importlib.resources.abc import Traversable
from pathlib import Path

from tcqlib.errors import ProjectError
from tcqlib.io.outputs import Outputs
from tcqlib.io.written import digest_of, is_ours

FOLDERS = ("notebooks", "data", "docs")
IN_WHEEL = "_materials"  # where pyproject.toml puts them


def copy_materials(folder: Path) -> tuple[int, int]:
    """Returns how many files were copied, and how many were there already and were kept.

    A file that an earlier release copied is renewed, unless the user has changed it.
    """
    if folder.exists() and not folder.is_dir():
        raise ProjectError(f"{folder} is a file. Name a folder, new or existing.")
    home = _home()
    # Listed first, since the copy may lie inside what is copied.
    wanted = [pair for name in FOLDERS for pair in _files(home / name, folder / name)]
    try:
        due = {target: source for source, target in wanted if _is_due(source, target)}
        with Outputs(due).drafting() as draft:
            for target, source in due.items():
                draft(target).write_bytes(source.read_bytes())
    except OSError as error:
        raise ProjectError(
            f"{error.filename or folder}: cannot be written ({error.strerror}). "
            "Name another folder."
        ) from None
    return len(due), len(wanted) - len(due)


def _home() -> Traversable:
    if (packed := files("tcqlib") / IN_WHEEL).is_dir():
        return packed
    checkout = Path(__file__).resolve().parents[2]
    if all((checkout / name).exists() for name in (*FOLDERS, "pyproject.toml")):
        return checkout
    raise ProjectError("this copy of tcqlib has no notebooks. Install it again.")


def _files(source: Traversable, target: Path) -> Iterator[tuple[Traversable, Path]]:
    if source.is_file():
        yield source, target
    elif source.is_dir():
        for each in source.iterdir():
            if not each.name.startswith((".", "__pycache__")):
                yield from _files(each, target / each.name)


def _is_due(source: Traversable, target: Path) -> bool:
    if not os.path.lexists(target):
        return True
    with as_file(source) as file:
        return is_ours(target) and digest_of(target) != digest_of(file)
