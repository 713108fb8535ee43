"""A project as a table with one row per mode."""

from collections.abc import Container, Mapping, Sequence
from typing import Any

import pandas as pd

from tcqlib.model.activities import Activity, Link, Mode

PROJECT_FIELDS = ("name", "indirect_cost", "fixed_cost", "interest_rate")
TERM_CELLS = {
    "late_penalty": ("late_after", "late_penalty"),
    "early_bonus": ("early_before", "early_bonus"),
}
# The cells of the project's calendar, and the argument of `Calendar` that each is.
CALENDAR_CELLS = {
    "start": "start",
    "workdays": "workdays",
    "holidays": "holidays",
    "working_hours": "hours",
}
OURS = "from_tcqlib"  # in a frame's attrs, which tells `read` that no person laid it out
ALWAYS = ("activity", "predecessors", "mode", "duration")
# In the order of the table. A column is left out when all its cells hold these defaults.
DEFAULTS: dict[str, Any] = {
    "activity": "",
    "name": "",
    "predecessors": "",
    "mode": "",
    "duration": 0,
    "cost": 0,
    "quality": 0,
    "weight": 1,
    "max_interruptions": 0,
    "min_run": 0,
    "max_gap": None,
    "duration_sd": 0,
    "cost_sd": 0,
    "quality_sd": 0,
    "group": "",
    "method": "",
    "not_before": None,
    "due": None,
    "works_on": "",
    "lags_on": "",
    "file_facts": "",
    "project_name": "",
    **{f"project_{cell}": "" for cell in CALENDAR_CELLS},
    "project_indirect_cost": 0,
    "project_fixed_cost": 0,
    "project_interest_rate": 0,
    **{f"project_{cell}": None for cells in TERM_CELLS.values() for cell in cells},
}


def table_of(
    activities: Sequence[Activity],
    links: Sequence[Link],
    capacities: Mapping[str, float],
    calendars: Mapping[str, str],
    project_fields: Mapping[str, Any],
) -> pd.DataFrame:
    before: dict[str, list[str]] = {activity.id: [] for activity in activities}
    lags_on: dict[str, list[str]] = {activity.id: [] for activity in activities}
    for link in links:
        lags_on[link.successor].append(link.calendar)
        before[link.successor].append(_link_text(link, before))
    rows: list[dict[str, Any]] = []
    for activity in activities:
        mode_rows = [_mode_cells(activity, mode) for mode in activity.modes]
        mode_rows[0] |= _fields(activity) | {"predecessors": _listed(before[activity.id])}
        mode_rows[0] |= {"works_on": activity.calendar, "file_facts": str(activity.facts)}
        if any(names := lags_on[activity.id]):
            mode_rows[0]["lags_on"] = ", ".join(name or "-" for name in names)
        rows += mode_rows
    rows[0] |= {f"project_{name}": value for name, value in project_fields.items()}
    columns = [
        column
        for column, default in DEFAULTS.items()
        if column in ALWAYS or any(row.get(column, default) != default for row in rows)
    ]
    modes = [mode for activity in activities for mode in activity.modes]
    for name in capacities:
        kind = "use" if any(name in mode.use for mode in modes) else "spend"
        columns.append(f"{kind}:{name}")
        for row, mode in zip(rows, modes, strict=True):
            row[columns[-1]] = getattr(mode, kind).get(name, 0.0)
    for kind in ("impact", "score"):
        for row, mode in zip(rows, modes, strict=True):
            row |= {f"{kind}:{name}": value for name, value in getattr(mode, kind).items()}
        columns += {f"{kind}:{name}": 0 for mode in modes for name in getattr(mode, kind)}
    single_cells: dict[str, Any] = {f"capacity:{name}": most for name, most in capacities.items()}
    single_cells |= {f"calendar:{name}": hours for name, hours in calendars.items()}
    rows[0] |= single_cells
    table = pd.DataFrame(rows, columns=[*columns, *single_cells])
    table.attrs[OURS] = True
    return table


def _link_text(link: Link, ids: Container[str]) -> str:
    """A link as its successor lists it, in a spelling that is no other activity's id."""
    if link.rule == "FS":
        return link.predecessor
    text = f"{link.predecessor} {link.rule}"
    gap = " "
    while text in ids or text == f"{link.predecessor[:-1]}: {link.rule}":  # which is Primavera's
        text = f"{link.predecessor}{gap}({link.rule})"
        gap += " "
    return text


def _listed(links: list[str]) -> str:
    """Brackets at both ends would read as those of a list, so a comma follows them."""
    text = ", ".join(links)
    return f"{text}," if text[:1] + text[-1:] in ("()", "[]", "{}") else text


def _fields(thing: Activity | Mode) -> dict[str, Any]:
    return {name: value for name, value in vars(thing).items() if name in DEFAULTS}


def _mode_cells(activity: Activity, mode: Mode) -> dict[str, Any]:
    labels = {"activity": activity.id, "mode": mode.name, "name": "", "predecessors": ""}
    return _fields(mode) | labels
