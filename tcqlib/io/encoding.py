"""The encoding of a text file that does not name its own: a table or an XER file."""

import chardet

from tcqlib.errors import ProjectError


def encoding_of(content: bytes, given: str | None) -> str:
    """Return the `given` encoding, or else the likeliest. Plain ASCII counts as Windows-1252."""
    encoding = (
        given
        or chardet.detect(
            content,
            max_bytes=len(content) + 1,  # the first accent may stand on the last line
            encoding_era=chardet.EncodingEra.MODERN_WEB,  # no code pages of DOS or mainframes
            prefer_superset=True,
            compat_names=False,
        )["encoding"]
    )
    if encoding is None:
        raise ProjectError("this does not seem to be text. If it is, name its encoding=.")
    try:
        content.decode(encoding)
    except LookupError:
        raise ProjectError(f"{given!r} is not an encoding. Try 'utf-8' or 'cp1250'.") from None
    except UnicodeError:
        raise ProjectError(f"this is not {encoding} text. Give another encoding=.") from None
    return encoding
