"""The encoding of a text file that does not name its own: a table or an XER file."""

import re

import chardet

from tcqlib.errors import ProjectError

SHORT = 1000  # bytes; so little text does not drown the names
BETWEEN_CELLS = re.compile(rb"[\t\n;,]")


def encoding_of(content: bytes, given: str | None) -> str:
    """Return the `given` encoding, or else the likeliest. Plain ASCII counts as Windows-1252."""
    encoding = given or _likeliest(content)
    if encoding is None:
        raise ProjectError("this does not seem to be text. If it is, name its encoding=.")
    try:
        content.decode(encoding)
    except LookupError:
        raise ProjectError(f"{given!r} is not an encoding. Try 'utf-8' or 'cp1250'.") from None
    except UnicodeError:
        raise ProjectError(f"this is not {encoding} text. Give another encoding=.") from None
    return encoding


def notes_on_encoding(content: bytes, given: str | None) -> list[str]:
    """For a reading. A code page may be misjudged, so it is named."""
    if content.isascii() or (encoding := encoding_of(content, given)).startswith("utf"):
        return []
    return [f"The text was read as {encoding}; encoding= names another."]


def _likeliest(content: bytes) -> str | None:
    """Chardet weighs only a text's beginning, and a schedule's names stand among many numbers."""
    sample = content
    if len(content) > SHORT:
        first_line, newline, rest = content.partition(b"\n")
        names = (cell for cell in BETWEEN_CELLS.split(rest) if not cell.isascii())
        sample = first_line + newline + b" ".join(names)
    return chardet.detect(
        sample,
        max_bytes=len(sample) + 1,
        encoding_era=chardet.EncodingEra.MODERN_WEB,  # no code pages of DOS or mainframes
        prefer_superset=True,
        compat_names=False,
    )["encoding"]
