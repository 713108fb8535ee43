"""Tell a planner's file from a table, and one planner's format from another."""

import codecs
import re
from enum import Enum
from pathlib import Path

SUFFIXES = (".mpp", ".mpt", ".xer", ".pmxml")
OPENING_BYTES = 4000
UTF_16 = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


class Format(Enum):
    """The formats that are text, each with a pattern for its opening."""

    XER = "^ERMHDR"
    PROJECT_XML = "schemas.microsoft.com/project"
    P6_XML = r"<(API)?BusinessObjects|xmlns\.oracle\.com/Primavera"


def format_of(path: Path) -> Format | None:
    """None for any other file, such as .mpp."""
    with path.open("rb") as file:  # this is good enough to find a Latin word in UTF-8 or UTF-16
        opening = file.read(OPENING_BYTES).replace(b"\0", b"").decode("latin-1").lstrip("ï»¿ÿþ")
    return next((each for each in Format if re.search(each.value, opening)), None)


def is_planners_file(path: Path) -> bool:
    """Whether it is Project's or Primavera's, by its name or its opening."""
    try:
        return path.is_file() and (path.suffix.lower() in SUFFIXES or format_of(path) is not None)
    except OSError:  # reading it as a table words the error
        return False


def lossless_codec(content: bytes) -> str:
    """One that shows all of ASCII as it is, and gives back the very bytes that it decoded."""
    return UTF_16.get(content[:2], "latin-1")
