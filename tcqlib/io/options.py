"""Join a table of further modes to a project, by activity id."""

from collections.abc import Mapping
from dataclasses import fields, replace
from fractions import Fraction
from typing import Any

from tcqlib.arithmetic.fractions import exact_time
from tcqlib.errors import ProjectError, did_you_mean, plain
from tcqlib.io.option_shorthand import Shorthand
from tcqlib.io.rules import Unfinished, varies_in_length
from tcqlib.io.tables.cells import warn
from tcqlib.io.tables.hints import Hints
from tcqlib.io.tables.notation import Units, unit_name
from tcqlib.io.tables.sources import Source
from tcqlib.io.tables.stages import read_table
from tcqlib.model.activities import Activity, Mode
from tcqlib.model.display import counted, some_of
from tcqlib.model.facts import PLANNED
from tcqlib.model.hours import hours_of
from tcqlib.model.internal import inner
from tcqlib.model.project import Project
from tcqlib.model.tabulate import CALENDAR_CELLS

SETTINGS = ("indirect_cost", "fixed_cost", "late_penalty", "early_bonus", "interest_rate")


def with_options(
    schedule: Unfinished,
    source: Source,
    hints: Hints,
    given: dict[str, Any],
    day_lengths: Mapping[str, int],
) -> Unfinished:
    """A row that names one of an activity's modes describes that mode. Any other adds one.

    `day_lengths` are the minutes in each activity's working day, where they are known.
    """
    project = schedule.project
    if calendar := project.calendar:
        given = given | {cell: getattr(calendar, name) for cell, name in CALENDAR_CELLS.items()}
    period = project.reading.period if project.reading else Fraction(1)
    units = Units(period, day_lengths)
    shorthand = Shorthand(project, hints.decimal, units)
    table, rules = read_table(source, hints, given, units, shorthand.written_out)
    assert table.reading
    name, known = table.reading.source, {activity.id for activity in project.activities}
    if table.reading.period != period:
        raise ProjectError(
            f"{name}: its header counts {unit_name(table.reading.period)}, but the schedule "
            f"{unit_name(period)}. Name the same unit in both, or put it in each cell, as in '2w'."
        )
    meanings = {meaning for _, meaning in table.reading.columns}
    options = {activity.id: activity for activity in table.activities}
    if unknown := [id_ for id_ in options if id_ not in known]:
        id_ = unknown[0]
        remedy = did_you_mean(id_, known) or " Correct the id, or remove its rows."
        raise ProjectError(f"{name}: {id_!r} is not an activity of the schedule.{remedy}")
    if table.links:
        raise ProjectError(f"{name}: options cannot add links. Put those in the schedule itself.")
    activities = [
        _joined(a, options[a.id], meanings, name, shorthand.without_mode) if a.id in options else a
        for a in project.activities
    ]
    activities = _without_modes_for_finished_work(activities, name)
    _require_no_fixed_rules(project, activities, name)
    _require_every_quality(project, table, activities, name)
    settings = {key: getattr(table, key) for key in SETTINGS if getattr(table, key)}
    settings["fixed_cost"] = project.fixed_cost + table.fixed_cost
    added = sum(len(a.modes) for a in activities) - len(inner(project).scaled.modes)
    note = f"{name} added {counted(added, 'mode')}."
    reading = project.reading
    if reading is not None:
        reading = replace(reading, notes=(*reading.notes, note), has_options=True)
    capacities = {**project.capacities, **table.capacities}
    joined = replace(
        project, activities=activities, capacities=capacities, reading=reading, **settings
    )
    return Unfinished(joined, schedule.rules + rules)


def day_lengths_of(project: Project) -> dict[str, int]:
    """The minutes in each activity's working day, if the project has any working hours."""
    if keeping := inner(project).timekeeping:
        return {a.id: keeping.hours_for(a.id).minutes_a_day for a in project.activities}
    if project.calendar and project.calendar.hours:
        return {a.id: hours_of(project.calendar.hours).minutes_a_day for a in project.activities}
    return {}


def _require_no_fixed_rules(project: Project, joined: list[Activity], source: str) -> None:
    """In a table that tcqlib wrote, a rule is worked out already for the modes that it has."""
    groups = {a.group for a in project.activities if a.facts.stands_for_a_rule and a.group}
    for old, new in zip(project.activities, joined, strict=True):
        has_new_lag = old.group in groups and len(new.modes) > len(old.modes)
        if has_new_lag or (old.facts.fixed_by_duration and varies_in_length(new)):
            raise ProjectError(
                f"{source}: a percentage lag or a constraint depends on {old.id!r}, and was worked "
                "out for its present modes only. Join all options to the file that states it."
            )


def _without_modes_for_finished_work(activities: list[Activity], source: str) -> list[Activity]:
    finished = [a.id for a in activities if a.facts.actual_finish and len(a.modes) > 1]
    if finished:
        warn(f"{source}: finished work cannot change, so no mode was added to {some_of(finished)}.")
    return [replace(a, modes=a.modes[:1]) if a.facts.actual_finish else a for a in activities]


def _joined(
    activity: Activity, options: Activity, meanings: set[str], source: str, no_mode: str
) -> Activity:
    """Options give durations without any named delay. A mode called `no_mode` is none."""
    modes, named = {mode.name: mode for mode in activity.modes}, "mode" in meanings
    for mode in (mode for mode in options.modes if mode.name != no_mode):
        if pause := activity.facts.pause:
            with_pause = float(exact_time(mode.duration) + exact_time(pause))
            mode = replace(mode, duration=max(with_pause, 0))
        if not named or (mode.name.isdigit() and mode.name not in modes):
            mode = replace(mode, name=f"option {mode.name}")
        if activity.facts.actual_finish and mode.name == PLANNED:  # it has finished since
            continue
        if (old := modes.get(mode.name)) and abs(old.duration - mode.duration) > 1e-6:
            raise ProjectError(
                f"{source}: the mode {mode.name!r} of {activity.id!r} takes "
                f"{plain(mode.duration - pause)} here, but {plain(old.duration - pause)} in the "
                "schedule. Correct it, or give it another name."
            )
        unsaid = _unsaid(mode, old or activity.modes[0], meanings)
        duration = old.duration if old else mode.duration
        modes[mode.name] = replace(mode, duration=duration, **unsaid)
    blank = Activity("any", [Mode(0)])
    details = {
        f.name: getattr(options, f.name)
        for f in fields(Activity)
        if f.name not in ("id", "modes", "name")
    }
    said = {name: value for name, value in details.items() if value != getattr(blank, name)}
    for name, tightest in {"not_before": max, "due": min}.items():  # the schedule's still hold
        if name in said and getattr(activity, name) is not None:
            said[name] = tightest(said[name], getattr(activity, name))
    return replace(activity, modes=list(modes.values()), **said)


def _unsaid(mode: Mode, usual: Mode, meanings: set[str]) -> dict[str, Any]:
    """A column that the options lack says nothing, so the usual mode's value stands."""
    said = {meaning.partition(" of mode ")[0] for meaning in meanings}
    if not said.isdisjoint(("cost_per_period", "crash_cost", "slope")):
        said.add("cost")
    values = {
        name: getattr(usual, name) for name in ("cost", "quality", "min_run") if name not in said
    }
    for kind in ("use", "spend", "impact", "score"):
        kept = {name: x for name, x in getattr(usual, kind).items() if f"{kind}:{name}" not in said}
        values[kind] = kept | dict(getattr(mode, kind))
    return values


def _require_every_quality(
    project: Project, table: Project, joined: list[Activity], source: str
) -> None:
    """A schedule has no qualities, and 0 for its own modes would make every option look better."""
    if "quality" in table.objectives and "quality" not in project.objectives:
        described = {(a.id, mode.name) for a in table.activities for mode in a.modes}
        if lacking := [a for a in joined if (a.id, a.modes[0].name) not in described]:
            activity = lacking[0]
            raise ProjectError(
                f"{source}: it gives qualities, but none for the mode "
                f"{activity.modes[0].name!r} of "
                f"{activity.id!r}. Give every activity that row, as 'tcq template --from' does."
            )
