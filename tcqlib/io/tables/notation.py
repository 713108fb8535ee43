"""Stage 6: how the table as a whole writes its numbers, and what each is then worth."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from tcqlib.errors import ProjectError, number
from tcqlib.io.tables.body import Body
from tcqlib.io.tables.cells import Cell, warn
from tcqlib.io.tables.entries import Entry
from tcqlib.io.tables.header import Header
from tcqlib.io.tables.numerals import (
    CURRENCY,
    SECOND_TERM,
    USUAL_DAY,
    currencies,
    decimal_mark,
    parse_number,
    parse_span,
    split_unit,
)
from tcqlib.io.tables.vocabulary import ACTIVITY_NUMBERS, SPANS, UNITS, unit_in

QUALITIES = ("quality", "crash_quality", "quality_sd")
SIGNED = ("cost", "crash_cost", "delay_cost", "impact")
GROUPED = re.compile(r"[1-9]\d{0,2}\.\d{3}", re.ASCII)
PER_PERIOD = re.compile(r"\s*(/|per)\s*(day|week|month)$", re.IGNORECASE)


class Units(NamedTuple):
    """Those that a calendar sets, or the schedule that options join."""

    period: Fraction  # in working days
    day_lengths: Mapping[str, int]  # in minutes, by activity, where working hours are known


@dataclass(frozen=True)
class Notation:
    mark: str  # the decimal one
    period: Fraction  # in working days
    in_percent: set[str]  # quality and the scores, if they are percentages even without the sign
    notes: list[str]
    day_lengths: Mapping[str, int]  # as in `Units`

    @cached_property
    def common_day(self) -> int | None:
        """The minutes of every activity's working day, or None if they differ."""
        first, *others = set(self.day_lengths.values()) or {USUAL_DAY}
        return None if others else first

    def span(self, text: str, what: str, id_: str) -> Fraction:
        """Hours are those of the activity's working day."""
        day = self.day_lengths.get(id_, self.common_day)
        return parse_span(text, what, self.mark, self.period, day)

    def value(self, meaning: str, text: str, id_: str) -> float:
        what = f"the {meaning} of {id_!r}"
        if meaning in SPANS:
            return number(self.span(text, what, id_), what, least=0)
        kind = meaning.partition(":")[0]
        if meaning in QUALITIES or kind == "score":
            scale = meaning if kind == "score" else "quality"
            full = 100 if scale in self.in_percent or "%" in text else 1
            value = parse_number(text, what, self.mark, percent=True)
            number(value, what, least=0, most=full)
            return float(value / full)
        if meaning in ("slope", "cost_per_period") and (per := PER_PERIOD.search(text)):
            rate = parse_number(text[: per.start()], what, self.mark) / UNITS[per[2].casefold()]
            return number(rate * self.period, what, least=0)
        value = parse_number(text, what, self.mark, percent=meaning == "weight")
        value /= 100 if "%" in text else 1
        return number(value, what) if kind in SIGNED else number(value, what, least=0)

    def figure(self, meaning: str, text: str) -> float:
        """The value on a row that is no activity, or 0 if it has none."""
        try:
            return self.value(meaning, text, "")
        except ProjectError:
            return 0


def read_notation(
    body: Body, entries: list[Entry], decimal: str | None, units: Units | None
) -> Notation:
    """Without `units`, the table's own unit of time is the period."""
    wanted, day_lengths = units or (None, {})
    modes = (mode for entry in entries for mode in entry.modes)
    cells = [Cell(m, mode.row, text) for mode in modes for m, text in mode.cells.items()]
    cells += [entry.cells[m] for entry in entries for m in ACTIVITY_NUMBERS if entry[m]]
    mark = decimal or decimal_mark(cells, body.grid.separator)
    period, period_notes = _period(
        body.header,
        [cell for cell in cells if cell.meaning in SPANS],
        wanted,
    )
    _require_one_currency(cells)
    if not decimal and mark == "." and not body.grid.is_ours:
        _require_clear_points([cell for cell in cells if cell.meaning == "cost"])
    scores = dict.fromkeys(cell.meaning for cell in cells if cell.meaning.startswith("score:"))
    percent = [
        meaning
        for meaning in ("quality", *scores)
        if _in_percent([cell.text for cell in cells if cell.meaning == meaning], mark)
    ]
    notes = ["Numbers have a decimal comma."] if mark == "," else []
    notes += period_notes
    notes += [
        f"{'Qualities' if m == 'quality' else f'Values of {m}'} are percentages." for m in percent
    ]
    return Notation(mark, period, set(percent), notes, day_lengths)


def _require_clear_points(costs: list[Cell]) -> None:
    """Beside a cost of 950, one of 1.200 hardly has its zeros for decimals."""
    pointed = [cell for cell in costs if "." in cell.text]
    padded = [cell for cell in pointed if cell.text.endswith("0")]
    may_group = all(GROUPED.fullmatch(cell.text) for cell in pointed)
    if padded and may_group and len(pointed) < len(costs):
        _, row, text = padded[0]
        raise row.error(
            f"the cost {text} may mean {float(text):g} or {text.replace('.', '')}. Give "
            "decimal=',' if its point sets off thousands, or decimal='.' if not."
        )


def _period(
    header: Header, spans: list[Cell], wanted: Fraction | None
) -> tuple[Fraction, list[str]]:
    """The header's unit of time; else the wanted one; else that of all cells; else the day."""
    timed = [
        k
        for k, meaning in header.meanings.items()
        if meaning.split()[0] in (*SPANS, "slope", "cost_per_period")
    ]
    headed = {unit for k in timed if (unit := unit_in(header.row[k]))}
    if len(headed) > 1:
        units = {header.row[k]: unit_in(header.row[k]) for k in timed}
        listed = ", ".join(f"{text!r} {unit_name(unit)}" for text, unit in units.items() if unit)
        raise header.row.error(f"the headers name different units of time: {listed}. Use one.")
    terms = (
        term for cell in spans if cell.text.strip("0") for term in SECOND_TERM.split(cell.text)
    )
    named = {split_unit(term)[1] for term in terms}
    if not headed and None in named and len(named) > 1 and Fraction(1) not in named:
        _, row, text = next(cell for cell in spans if split_unit(cell.text)[1])
        raise row.error(
            f"{text!r} has a unit, but other durations have none. Name one in the header."
        )
    outlined = header.has("outline_level")
    alone = next(iter(named)) if len(named) == 1 and not outlined else None
    period = headed.pop() if headed else wanted or alone or Fraction(1)
    note = (
        f"Times are in {unit_name(period)}; a day has its calendar's hours or else 8, a week 5 "
        "days and a month 20."
    )
    if alone and wanted and alone != period:
        note = (
            f"{header.row.place}: {unit_name(alone)} were turned into {unit_name(period)}, and any "
            f"lag, limit or rate without a unit is read in {unit_name(period)}."
        )
        warn(note)
    return period, [note] if alone or len(named) > 1 or outlined or period != 1 else []


def unit_name(period: Fraction) -> str:
    return next(w for w in ("minutes", "hours", "days", "weeks", "months") if UNITS[w] == period)


def _require_one_currency(cells: list[Cell]) -> None:
    """Signs are compared with signs and codes with codes, since $ and USD may be the same."""
    signs: set[str] = set()
    codes: set[str] = set()
    for _, row, text in cells:
        if text.isdigit():
            continue
        signs |= currencies(text)
        codes |= {code.upper().rstrip(".") for code in CURRENCY.findall(text)}
        if len(seen := max(signs, codes, key=len)) > 1:
            both = " and ".join(sorted(seen))
            raise row.error(f"{text!r} brings a second currency: {both}. Use one.")


def _in_percent(qualities: list[str], mark: str) -> bool:
    """Plain qualities are percentages when all but the zeros are above 1, and some above 10."""
    values = []
    for text in qualities:
        with suppress(ProjectError):  # a percentage, or a slip that is reported with its activity
            values.append(parse_number(text, "", mark))
    return any(values) and all(value > 1 for value in values if value) and max(values) > 10
