"""Numbers as people write them: 1,234.5 or 1.234,5, with currencies, units or percent signs."""

import re
import unicodedata
from fractions import Fraction

from tcqlib.errors import ProjectError
from tcqlib.io.tables.cells import Cell, Numeral, Row
from tcqlib.io.tables.vocabulary import UNITS

USUAL_DAY = int(1 / UNITS["minutes"])  # in minutes, where no calendar says otherwise
OTHER = {".": ",", ",": "."}
# Spaces and apostrophes group thousands under either decimal mark.
GROUPING = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {ord("−"): ord("-")}
CURRENCY = re.compile(
    r"\b(USD|EUR|GBP|CHF|INR|JPY|CAD|AUD|HUF|Rs\.?|Ft|kr|zł)(?![a-z])", re.IGNORECASE
)
WITH_UNIT = re.compile(r"(.*?[\d.,])\s*([^\W\d_]*)\.?\??")
SECOND_TERM = re.compile(r"(?<=[^\W\d_])(?<!\d[eE])\.?,?\s*(?=\d)")  # as in 2d 4h
NUMBER = {
    mark: re.compile(
        rf"[+-]?(?=[.,]?\d)(\d*|[1-9]\d{{0,2}}([{other}]\d{{2,3}})*[{other}]\d{{3}})([{mark}]\d*)?"
        r"(e[+-]?\d{1,3})?",
        re.IGNORECASE | re.ASCII,
    )
    for mark, other in OTHER.items()
}
ELAPSED_UNIT = "e(?:d|dys?|days?|h|hrs?|w|wks?|mo|mons?)"
ELAPSED = re.compile(rf"\d\s*{ELAPSED_UNIT}\??$", re.IGNORECASE)
DECIMAL = re.compile(r"[0-9]{1,15}\.[0-9]{1,15}")
PLAIN = re.compile(r"\d{1,18}", re.ASCII)


def currencies(text: str) -> set[str]:
    return set() if PLAIN.fullmatch(text) else {c for c in text if unicodedata.category(c) == "Sc"}


def split_unit(text: str) -> tuple[str, Fraction | None]:
    """'2 wks' as '2' and 5 days. Microsoft Project's question mark, for an estimate, is dropped."""
    if (match := WITH_UNIT.fullmatch(text)) and (match[2].casefold() in UNITS or not match[2]):
        return text if match[1] == text else match[1], UNITS.get(match[2].casefold())
    return text, None


def _bare(text: str) -> str:
    """Strip what does not change a number's value."""
    text = CURRENCY.sub("", text.translate(FULL_WIDTH))
    text = "".join(char for char in text if unicodedata.category(char) != "Sc")
    return GROUPING.sub("", text).strip().lstrip("'").removesuffix("%").strip()


def _marks(text: str) -> set[str]:
    """The decimal marks under which this text is a number."""
    bare = _bare(text)
    return {mark for mark, pattern in NUMBER.items() if len(bare) < 400 and pattern.fullmatch(bare)}


def decimal_mark(cells: list[Cell], separator: str | None) -> str:
    """Decide a table's decimal mark from the numbers that can be read one way only."""
    evidence: dict[str, tuple[Row, str]] = {}
    doubtful = []
    for _, row, text in cells:
        if not isinstance(text, Numeral) and ("." in text or "," in text):
            marks = _marks(split_unit(text)[0])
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
    # Money has no three decimals, and commas between cells go with a decimal point.
    for _, text in doubtful:
        if currencies(text):
            return "." if "," in text else ","
    unclear = [(row, text) for row, text in doubtful if separator or "," in text]
    if unclear and separator != ",":
        row, text = unclear[0]
        raise row.error(
            f"{text!r} may hold a decimal mark or a thousands separator. "
            "Say which mark is the decimal one with decimal=',' or decimal='.'."
        )
    return "."


def parse_number(text: str, what: str, mark: str = ".", *, percent: bool = False) -> Fraction:
    """A percent sign is allowed only where `percent` says so, and is dropped."""
    if PLAIN.fullmatch(text):
        return Fraction(int(text))
    if mark == "." and DECIMAL.fullmatch(text):
        return Fraction(text)
    if not text:
        raise ProjectError(f"{what} is empty. Give a number.")
    mark = "." if isinstance(text, Numeral) else mark
    if mark not in _marks(text) or ("%" in text and not percent):
        raise ProjectError(f"{what} is {text!r}. Give a number.")
    value = Fraction(_bare(text).replace(OTHER[mark], "").replace(",", "."))
    if abs(value) > 1e300:
        raise ProjectError(f"{what} is {text!r}. Give a smaller number.")
    return value


def parse_span(
    text: str, what: str, mark: str, period: Fraction, minutes_a_day: int | None = USUAL_DAY
) -> Fraction:
    """A length of time, in periods. Without `minutes_a_day`, hours have no one meaning."""
    terms = [split_unit(term) for term in SECOND_TERM.split(text)]
    if not all(unit for _, unit in terms):
        terms = [split_unit(text)]
    if ELAPSED.search(text):
        raise ProjectError(
            f"{what} is {text!r}, and elapsed time, which runs through days off, is not supported. "
            "Give it in working days."
        )
    if (word := WITH_UNIT.fullmatch(text)) and word[2] and terms[0][1] is None:
        raise ProjectError(
            f"{what} is {text!r}. Give a number, with a unit such as h, d, wk or mo, or none."
        )
    values = [parse_number(bare, what, mark) for bare, _ in terms]
    if terms[0][1] is None:
        return values[0]
    days = Fraction(0)
    for value, (_, unit) in zip(values, terms, strict=True):
        if unit and unit < 1 and value:
            if minutes_a_day is None:
                raise ProjectError(
                    f"{what} is {text!r}, but working days differ in length. Give it in days."
                )
            unit *= Fraction(USUAL_DAY, minutes_a_day)
        days += abs(value) * (unit or 1)
    return days / period * (-1 if text.startswith("-") else 1)


def three_in_one(text: str) -> list[str]:
    """The estimates of a cell such as '(2, 4, 6)' or '2/4/6', or none."""
    inside = text.strip("()[]")
    separators = [r"\s*[;/–-]\s*", r",\s+"]
    if inside != text:  # only in brackets is a bare comma no decimal mark
        separators.append(",")
    for separator in separators:
        parts = re.split(separator, inside)
        if len(parts) == 3 and all(re.fullmatch(r"[\d.,]+", part) for part in parts):
            return parts
    return []
