"""Numbers as people write them: 1,234.5 or 1.234,5, with currency signs or as percentages."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from tcqlib.io.cells import Numeral, Row
from tcqlib.model.errors import ProjectError

OTHER = {".": ",", ",": "."}
# Spaces and apostrophes group thousands under either decimal mark.
GROUPING = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
NUMBER = {
    mark: re.compile(
        rf"[+-]?(?=[.,]?\d)(\d*|[1-9]\d{{0,2}}([{OTHER[mark]}]\d{{3}})+)([{mark}]\d*)?(e[+-]?\d{{1,3}})?",
        re.IGNORECASE,
    )
    for mark in OTHER
}


def _bare(text: str) -> str:
    """Strip what does not change a number's value."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    text = "".join(char for char in text if unicodedata.category(char) != "Sc")
    return GROUPING.sub("", text).strip().lstrip("'").removesuffix("%").strip()


def _marks(text: str) -> set[str]:
    """The decimal marks under which this text is a number."""
    bare = _bare(text)
    return {mark for mark, pattern in NUMBER.items() if pattern.fullmatch(bare)}


def decimal_mark(cells: Iterable[tuple[Row, str]], separator: str) -> str:
    """Decide a table's decimal mark from the numbers that can be read one way only."""
    evidence: dict[str, tuple[Row, str]] = {}
    doubtful = []
    for row, text in cells:
        if not isinstance(text, Numeral) and ("." in text or "," in text):
            marks = _marks(text)
            if len(marks) == 1:
                evidence.setdefault(marks.pop(), (row, text))
            elif marks:
                doubtful.append((row, text))
    if len(evidence) == 2:
        row, text = evidence[","]
        raise row.error(
            f"{text!r} needs a decimal comma, but {evidence['.'][1]!r} needs a decimal point. "
            "Write all numbers the same way."
        )
    if evidence:
        return next(iter(evidence))
    for row, text in doubtful:
        if separator == ";" or (separator != "," and "," in text):
            raise row.error(
                f"{text!r} may hold a decimal mark or a thousands separator. "
                "Say which mark is the decimal one with decimal=',' or decimal='.'."
            )
    return "."


def parse(text: str, mark: str, what: str, *, percent: bool = False) -> Decimal:
    """Read one number. A percent sign is allowed only where `percent` says so, and is dropped."""
    if isinstance(text, Numeral):
        return Decimal(text)
    if not text:
        raise ProjectError(f"{what} is empty. Give a number.")
    if mark not in _marks(text) or ("%" in text and not percent):
        raise ProjectError(f"{what} is {text!r}. Give a number.")
    return Decimal(_bare(text).replace(OTHER[mark], "").replace(",", "."))
