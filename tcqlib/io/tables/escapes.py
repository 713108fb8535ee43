"""Characters that a cell cannot hold. From version 4 on, a table spells them as in {U+000D}."""

import re
import unicodedata

# XML has no place for some of these, and the reader drops others as slips of typing.
LOST = re.compile(
    r"[\x00-\x08\x0b-\x1f\xa0\u200b\ud800-\udfff\ufeff\ufffe\uffff]"
    r"|(?<=x[0-9A-Fa-f]{4})_"  # workbooks have an escape of their own: _x000D_
)
BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")
ESCAPE = re.compile(r"\{U\+((?:10|[0-9A-F])?[0-9A-F]{4})\}")


def needs_escapes(text: str) -> bool:
    return bool(LOST.search(text)) or not unicodedata.is_normalized("NFC", text)


def escaped(text: str) -> str:
    is_composed = unicodedata.is_normalized("NFC", text)  # the reader joins accents to letters
    text = LOST.sub(_spelled, text.replace("{U+", "{U+007B}U+"))
    return text if is_composed else BEYOND_ASCII.sub(_spelled, text)


def unescaped(text: str) -> str:
    return ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "{U+" in text else text


def _spelled(match: re.Match[str]) -> str:
    return f"{{U+{ord(match[0]):04X}}}"
