"""Tell a planner's file from a table."""

import re
from pathlib import Path

SUFFIXES = (".mpp", ".mpt", ".xer", ".pmxml")
PROJECT_XML = "schemas.microsoft.com/project"
OPENINGS = re.compile(rf"^ERMHDR|{PROJECT_XML}|<APIBusinessObjects|xmlns\.oracle\.com/Primavera")


def opening_of(path: Path) -> str:
    """Good enough to find a Latin word in UTF-8 or UTF-16."""
    with path.open("rb") as file:
        return file.read(4000).replace(b"\0", b"").decode("latin-1").lstrip("ï»¿ÿþ")


def is_planners_file(path: Path) -> bool:
    try:
        return path.is_file() and (
            path.suffix.lower() in SUFFIXES or bool(OPENINGS.search(opening_of(path)))
        )
    except OSError:  # reading it as a table words the error
        return False
