"""Stage 7: entries as activities with their modes."""

from dataclasses import replace
from typing import Any

from tcqlib.arithmetic.fractions import exact_time
from tcqlib.errors import ProjectError, plain
from tcqlib.io.size_limits import require_at_most
from tcqlib.io.tables.body import Body
from tcqlib.io.tables.cells import at
from tcqlib.io.tables.entries import Entry, ModeEntry
from tcqlib.io.tables.notation import Notation
from tcqlib.io.tables.vocabulary import ACTIVITY_NUMBERS, CRASH_SPANS, CRASHING, SPANS, THREE_POINTS
from tcqlib.model.activities import Activity, Mode
from tcqlib.model.curves import crash_modes


def require_few_modes(body: Body, entries: list[Entry], notation: Notation) -> None:
    """Count the modes on the crash curves before any is made."""
    total = 0.0
    for entry in entries if body.header.named(*CRASH_SPANS) else []:
        cells = entry.modes[0].cells
        with at(entry.row):
            spans = {m: notation.value(m, cells[m], entry.id) for m in cells if m in SPANS}
        ends = [value for m, value in spans.items() if m.endswith("duration")] or [0]
        total += 1 + max(max(ends) - min(ends), spans.get("reduction", 0))
    require_at_most(body.grid.source, total, "modes")


def read_activity(entry: Entry, notation: Notation, curve: str) -> Activity:
    modes = [mode for each in entry.modes for mode in _modes(entry.id, each, notation, curve)]
    details: dict[str, Any] = {"name": entry["name"], "group": entry["group"]}
    details |= {"calendar": entry["works_on"], "facts": entry["file_facts"]}
    for meaning, row, text in (entry.cells[m] for m in ACTIVITY_NUMBERS if entry[m]):
        with at(row):
            details[meaning] = notation.value(meaning, text, entry.id)
    with at(entry.row):
        return Activity(entry.id, modes, **details)


def _modes(id_: str, entry: ModeEntry, notation: Notation, curve: str) -> list[Mode]:
    cells = entry.cells
    if cells.get("duration") == "" and cells.keys() & set(THREE_POINTS):
        cells = {meaning: text for meaning, text in cells.items() if meaning != "duration"}
    with at(entry.row):
        values: dict[str, Any] = {m: notation.value(m, text, id_) for m, text in cells.items()}
    for meaning in [meaning for meaning in values if ":" in meaning]:
        kind, _, name = meaning.partition(":")
        values.setdefault(kind, {})[name] = values.pop(meaning)
    if "cost_per_period" in values:
        with at(entry.row, f"for {id_!r}, "):
            _agree(
                values,
                "cost",
                round(values.pop("cost_per_period") * values.get("duration", 0), 6),
                "the normal rate",
            )
    crashing = {meaning: values.pop(meaning) for meaning in CRASHING if meaning in values}
    with at(entry.row, f"for {id_!r}, "):
        estimates = _three_points(values)
        mode = Mode(**(estimates | values), name=entry.name, method=entry.method)
        return _crashed(mode, crashing, curve) if crashing else [mode]


def _crashed(normal: Mode, given: dict[str, float], curve: str) -> list[Mode]:
    reduction = given.pop("reduction", None)
    slope = given.pop("slope", None)
    if reduction is not None:
        shortest = float(exact_time(normal.duration) - exact_time(reduction))
        _agree(given, "crash_duration", shortest, "the reduction")
    saved = normal.duration - given.get("crash_duration", normal.duration)
    if slope is not None and saved:
        if curve != "linear" and "crash_cost" not in given:
            raise ProjectError("a cost per period is a line. Use curve='linear'.")
        cost = normal.cost + slope * saved
        if "crash_cost" not in given or abs(cost - given["crash_cost"]) > saved:  # not by rounding
            _agree(given, "crash_cost", round(cost, 6), "the cost per period")
    for end, price in (("crash_duration", "crash_cost"), ("max_duration", "delay_cost")):
        if end not in given and given.get(price, 0) not in (0, normal.cost):
            raise ProjectError(f"there is a {price}, but no {end}. Give it.")
    if saved > 0 and given.get("crash_cost", normal.cost) < normal.cost:
        raise ProjectError(
            f"the crash cost of {plain(given['crash_cost'])} is below the normal cost of "
            f"{plain(normal.cost)}. If it is the extra, give the whole cost, or the extra for each "
            "period as 'slope'. If the faster way is truly cheaper, give one row per mode."
        )
    modes = crash_modes(normal.duration, normal.cost, normal.quality, curve=curve, **given)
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
    points = [exact_time(values.pop(meaning)) for meaning in THREE_POINTS if meaning in values]
    if not points and "duration" in values:
        return {}
    if len(points) < 3 or points != sorted(points):
        raise ProjectError(
            f"the estimates are {', '.join(plain(float(p)) for p in points) or 'missing'}. Give an "
            "optimistic, a most likely and a pessimistic one, in rising order."
        )
    low, likely, high = points
    mean, deviation = (low + 4 * likely + high) / 6, (high - low) / 6
    return {"duration": float(mean), "duration_sd": float(deviation)}
