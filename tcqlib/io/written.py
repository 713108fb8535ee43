"""The record of the files that we wrote to a folder, by which we tell them from the user's.

It is a hidden JSON file that gives each name the digests of what we wrote under it. A file that
has been edited since has another digest, and so is the user's.
"""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from tcqlib.errors import ProjectError
from tcqlib.io.atomic import replacing

RECORD = ".tcqlib-written.json"
VERSION = 1


def digest_of(file: Path) -> str:
    """Of a notebook only the cells' text counts, since Jupyter rewrites the rest unasked."""
    if file.suffix == ".ipynb":
        with suppress(ValueError, LookupError, TypeError):  # it is no notebook after all
            sources = ["".join(cell["source"]) for cell in json.loads(file.read_bytes())["cells"]]
            return hashlib.sha256(json.dumps(list(filter(None, sources))).encode()).hexdigest()
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def entries(folder: Path) -> dict[str, list[str]]:
    """The digests of each recorded file that is still there. A damaged record vouches for none."""
    try:
        document = json.loads((folder / RECORD).read_bytes())
    except (OSError, ValueError):
        return {}
    match document:
        case {"version": int(version)} if version > VERSION:
            raise ProjectError(
                f"{folder}: a later tcqlib wrote here. Upgrade tcqlib, or choose another folder."
            )
        case {"version": int(), "files": dict(files)}:
            return {
                name: digests
                for name, digests in files.items()
                if Path(name).name == name
                and (folder / name).is_file()
                and isinstance(digests, list)
            }
    return {}


def is_ours(file: Path) -> bool:
    """Whether we wrote it, and nobody has changed it since."""
    digests = entries(file.parent).get(file.name)
    return digests is not None and digest_of(file) in digests


def record(folder: Path, digests: Mapping[str, list[str]]) -> None:
    """Add or renew some entries, and drop those of files that are gone."""
    if files := entries(folder) | dict(digests):
        text = json.dumps({"version": VERSION, "files": dict(sorted(files.items()))}, indent=1)
        with replacing(folder / RECORD) as stream:
            stream.write(f"{text}\n".encode())
    else:
        (folder / RECORD).unlink(missing_ok=True)
