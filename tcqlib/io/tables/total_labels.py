"""What a row says of itself: that it is a total, or that it is none."""

import re

from tcqlib.io.tables import languages
from tcqlib.io.tables.cells import Row, loosely
from tcqlib.io.tables.header import Header
from tcqlib.io.tables.vocabulary import NO, YES

TOTALS = {"total", "totals", "sum", *languages.TOTALS.split()}
SUBTOTAL = re.compile(r"\b(sub|sous)[\s-]?total|zwischensumme", re.IGNORECASE)
# With these alone beside it, 'total' names no work, as it does in 'Total station survey'.
FILLERS = (
    "grand project overall all of the for cost costs direct normal crash price amount time "
    "duration days weeks months work works phase stage section incl including excl excluding net "
    "gross vat tax general général geral"
)
LABEL_WORDS = TOTALS.union(FILLERS.split())
WORD = re.compile(r"[^\W\d_]+")
HOW_TO_SAY = (
    "If it is a total, remove it, or write Yes for it in a column 'Summary'. If it is an "
    "activity, write No there."
)


def declared_sum(text: str) -> bool | None:
    """What a cell of the column 'Summary' says, if it says Yes or No."""
    word = loosely(text)
    return word in YES if word in YES + NO else None


def mentions_total(text: str) -> bool:
    return is_total_label(text) or not TOTALS.isdisjoint(WORD.findall(text.casefold()))


def is_total_label(text: str) -> bool:
    """Whether a text calls its row a total, and says no more."""
    words = set(WORD.findall(text.casefold()))
    return bool(SUBTOTAL.search(text) or (words & TOTALS and words <= LABEL_WORDS))


def labels_of(row: Row, header: Header) -> list[str]:
    """The cells that may say what a row is."""
    return [row.filled[0], header.text(row, "activity"), header.text(row, "name")]


def is_timed(row: Row, header: Header) -> bool:
    return any(char.isdigit() for char in figure_text(row, header, "duration"))


def figure_text(row: Row, header: Header, meaning: str) -> str:
    """A row's duration or cost: that of its first option, or its likeliest estimate."""
    columns = next(iter(header.options.values()), header.columns)
    estimate = header.text(row, "likely") if meaning == "duration" else ""
    return row[columns.get(meaning)] or estimate


def reads_as_total(row: Row, header: Header) -> bool:
    """Whether to set a row without links aside. `totals` then judges it by its figures."""
    if (declared := declared_sum(header.text(row, "summary"))) is not None:
        return declared
    labels = labels_of(row, header)
    if any(map(is_total_label, labels)):
        return True
    could_be_work = is_timed(row, header) and bool(
        header.text(row, "activity") or header.text(row, "mode")
    )
    return row.has_figure and not could_be_work and any(map(mentions_total, labels))
