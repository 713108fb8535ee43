"""Reading, stage 5: an entry's cells as modes."""

import re
import warnings
from dataclasses import replace
from fractions import Fraction
from typing import Any

from tcqlib.io.tables.cells import Row, at, warn
from tcqlib.io.tables.entries import Entry, ModeEntry
from tcqlib.io.tables.numerals import Notation
from tcqlib.io.tables.vocabulary import CRASHING, SPANS, THREE_POINTS, UNITS
from tcqlib.model.activities import Mode
from tcqlib.model.curves import crash_modes
from tcqlib.model.errors import ProjectError, number, plain

QUALITIES = ("quality", "crash_quality", "quality_sd")
SIGNED = ("cost", "crash_cost", "delay_cost")
PER_PERIOD = re.compile(r"\s*(/|per)\s*(day|week|month)$", re.IGNORECASE)


class ModeReader:
    def __init__(self, notation: Notation, curve: str, *, in_percent: bool) -> None:
        self.notation, self.curve, self.in_percent = notation, curve, in_percent

    def value(self, meaning: str, text: str, id_: str) -> float:
        what = f"the {meaning} of {id_!r}"
        if meaning in SPANS:
            return number(self.notation.span(text, what), what, least=0)
        if meaning in QUALITIES:
            full = 100 if self.in_percent or "%" in text else 1
            number(
                value := self.notation.number(text, what, percent=True), what, least=0, most=full
            )
            return float(value / full)
        if meaning == "slope" and (per := PER_PERIOD.search(text)):
            rate = self.notation.number(text[: per.start()], what) / UNITS[per[2].casefold()]
            return number(rate * self.notation.period, what, least=0)
        value = self.notation.number(text, what, percent=meaning == "weight")
        return number(value / (100 if "%" in text else 1), what, *[0] * (meaning not in SIGNED))

    def modes(self, entry: Entry) -> list[Mode]:
        return [mode for cells in entry.modes for mode in self._modes(entry.id, cells)]

    def _modes(self, id_: str, entry: ModeEntry) -> list[Mode]:
        cells = entry.cells
        if not cells.get("duration", "0") and cells.keys() & set(THREE_POINTS):
            cells = {meaning: text for meaning, text in cells.items() if meaning != "duration"}
        with at(entry.row):
            values: dict[str, Any] = {m: self.value(m, text, id_) for m, text in cells.items()}
        if values.get("cost", 0) < 0:
            warn(f"{entry.row.place}: the cost of {id_!r} is negative, and counts as income.")
        for meaning in [meaning for meaning in values if ":" in meaning]:
            kind, _, resource = meaning.partition(":")
            values.setdefault(kind, {})[resource] = values.pop(meaning)
        crashing = {meaning: values.pop(meaning) for meaning in CRASHING if meaning in values}
        with at(entry.row, f"for {id_!r}, "):
            estimates = _three_points(values)
            mode = Mode(**(estimates | values), name=entry.name, method=entry.method)
            return self._crashed(mode, crashing, entry.row, id_) if crashing else [mode]

    def _crashed(self, normal: Mode, given: dict[str, float], row: Row, id_: str) -> list[Mode]:
        reduction, slope = given.pop("reduction", None), given.pop("slope", None)
        if reduction is not None:
            _agree(given, "crash_duration", round(normal.duration - reduction, 9), "the reduction")
        saved = normal.duration - given.get("crash_duration", normal.duration)
        if slope is not None and saved:
            if self.curve != "linear" and "crash_cost" not in given:
                raise ProjectError("a cost per period is a line. Use curve='linear'.")
            if (
                "crash_cost" not in given
                or abs(normal.cost + slope * saved - given["crash_cost"]) > saved
            ):
                _agree(
                    given,
                    "crash_cost",
                    round(normal.cost + slope * saved, 6),
                    "the cost per period",
                )
        for end, price in (("crash_duration", "crash_cost"), ("max_duration", "delay_cost")):
            if end not in given and given.get(price, 0) not in (0, normal.cost):
                raise ProjectError(f"there is a {price}, but no {end}. Give it.")
        with warnings.catch_warnings(record=True, action="always") as caught:
            modes = crash_modes(
                normal.duration, normal.cost, normal.quality, curve=self.curve, **given
            )
        for warning in caught or []:
            warn(f"{row.place}: for {id_!r}, {warning.message}")
        return [
            replace(normal, duration=m.duration, cost=m.cost, quality=m.quality, name=m.name)
            for m in modes
        ]


def _agree(given: dict[str, float], meaning: str, value: float, source: str) -> None:
    if given.setdefault(meaning, value) != value:
        raise ProjectError(
            f"{source} makes the {meaning} {plain(value)}, but that is given as "
            f"{plain(given[meaning])}. Correct or remove one of them."
        )


def _three_points(values: dict[str, Any]) -> dict[str, Any]:
    """Take the three estimates out of `values`, and return PERT's mean and deviation."""
    points = [Fraction(str(values.pop(meaning))) for meaning in THREE_POINTS if meaning in values]
    if not points and "duration" in values:
        return {}
    if len(points) < 3 or points != sorted(points):
        raise ProjectError(
            f"the estimates are {', '.join(plain(float(p)) for p in points) or 'missing'}. Give an "
            "optimistic, a most likely and a pessimistic one, in rising order."
        )
    low, likely, high = points
    return {
        "duration": float((low + 4 * likely + high) / 6),
        "duration_sd": float((high - low) / 6),
    }
