"""What summary rows say beyond the figures of their tasks, and so would be lost."""

import numpy as np

from tcqlib.errors import readable
from tcqlib.io.tables import vocabulary as words
from tcqlib.io.tables.body import Body
from tcqlib.io.tables.entries import Entry
from tcqlib.io.tables.notation import Notation
from tcqlib.io.tables.outline import Outline
from tcqlib.io.tables.sums import ROUNDING, Part, Sum
from tcqlib.model.activities import Activity, Link

# Other stages use these, or they are checked here. Whatever else a summary has is not read.
MOST_ROUNDING = 0.02  # of a summary's figure
USED = {"name", "outline_level", "outline_number", "active", "duration", "cost", "task_mode"}
USED |= {"summary", *words.LINK_COLUMNS, *words.LIMITS}


def report_summaries(
    body: Body, outline: Outline, activities: list[Activity], links: list[Link], notation: Notation
) -> None:
    """Refuse a summary whose amounts are not its tasks', and warn of anything else it says."""
    entries = {entry.id: entry for entry in outline.activities}
    by_id = {activity.id: activity for activity in activities}
    inward: dict[str, list[Link]] = {id_: [] for id_ in by_id}
    for link in links:
        inward[link.successor].append(link)
    messages: dict[str, str] = {}
    for summary in outline.summaries:
        ids = outline.members[summary.id]
        tasks = [by_id[id_] for id_ in ids]
        written = [entries[id_] for id_ in ids]
        remedies = dict.fromkeys(
            _lost(summary, written, notation), "Give it for each of its tasks."
        )
        total = Sum.of(Part.of(task, inward[task.id]) for task in tasks)
        _require_tasks_amounts(summary, written, total, notation)
        if not body.header.named("start", *words.LIMITS):  # dates may stretch it
            remedies["duration"] = _duration_remedy(summary, tasks, total, inward, notation)
        for meaning, remedy in remedies.items():
            if remedy and meaning not in messages:
                said = f" is {_cells(summary)[meaning]!r}, and" if meaning == "duration" else ""
                messages[meaning] = (
                    f"{summary.row.place}: the {meaning} of the summary {summary.id!r}{said} was "
                    f"not read. {remedy}"
                )
    for message in messages.values():
        body.warn(message)


def _cells(entry: Entry) -> dict[str, str]:
    return {meaning: cell.text for meaning, cell in entry.cells.items()} | entry.modes[0].cells


def _figures(entry: Entry, meaning: str, notation: Notation) -> list[float]:
    return [notation.figure(meaning, mode.cells.get(meaning, "")) for mode in entry.modes]


def _require_tasks_amounts(
    summary: Entry, tasks: list[Entry], total: Sum, notation: Notation
) -> None:
    """Any more may be the summary's own, or the sum may be out of date."""
    for meaning, text in summary.modes[0].cells.items():
        if meaning.partition(":")[0] not in ("cost", "impact", "spend"):
            continue
        amounts = total
        if meaning != "cost":
            amounts = Sum.of(Part([0], _figures(task, meaning, notation)) for task in tasks)
        stated = notation.figure(meaning, text)
        # An export may round each task to a whole number, which shows in a small sum.
        rounding = np.clip(len(tasks) / 2 / max(abs(stated), 1), ROUNDING, MOST_ROUNDING)
        if not amounts.can_cost(stated, rounding):
            raise summary.row.error(
                f"the {meaning} of the summary {summary.id!r} is {text!r}, but its tasks come to "
                f"{readable(amounts.costs[0])}. Put the difference on a task, or empty this cell."
            )


def _lost(summary: Entry, tasks: list[Entry], notation: Notation) -> list[str]:
    """The meanings of the cells that a summary's tasks do not account for."""
    lost = ["second mode"] if len(summary.modes) > 1 else []
    for meaning, text in _cells(summary).items():
        if meaning in USED or text.casefold() in ("0", *words.NONE):
            continue
        if meaning in words.STORED:
            is_accounted_for = any(task.has(meaning) for task in tasks)
        elif meaning == "crash_cost":
            total = Sum.of(Part([0], _figures(task, meaning, notation)) for task in tasks)
            is_accounted_for = total.can_cost(notation.figure(meaning, text))
        else:
            is_accounted_for = meaning.startswith(("impact:", "spend:"))  # or else refused
        if not is_accounted_for:
            lost.append(meaning)
    return lost


def _duration_remedy(
    summary: Entry,
    tasks: list[Activity],
    total: Sum,
    inward: dict[str, list[Link]],
    notation: Notation,
) -> str:
    """A summary lasts at least as long as any task, and at most as long as all in a row."""
    stated = _figures(summary, "duration", notation)[0]
    if total.can_last(stated):
        return ""
    if stated < total.longest:
        raise summary.row.error(
            f"the summary {summary.id!r} takes {readable(stated)}, but one of its tasks takes "
            f"{readable(total.longest)}. If it is a summary, empty its duration. If it is a task, "
            "put it on the level of the rows below it."
        )
    ids = {task.id for task in tasks}
    outside = [{link.predecessor for link in inward[task.id]} - ids for task in tasks]
    # Other work may hold back a later task, and so stretch the summary.
    may_stretch = any(
        waits != outside[0] and (waits or not inward[task.id])
        for task, waits in zip(tasks, outside, strict=True)
    )
    if may_stretch:
        return ""
    return f"Its tasks take at most {readable(total.end_to_end)}; add any more as a task or a lag."
