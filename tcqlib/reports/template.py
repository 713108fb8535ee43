"""The workbook to fill in that `tcq template` writes."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from tcqlib.errors import ProjectError
from tcqlib.io.outputs import Outputs
from tcqlib.io.tables.workbook import write_workbook
from tcqlib.model.project import Project
from tcqlib.schedules.by_name import as_it_stands
from tcqlib.schedules.gains import most_gains

ADVICE = {
    "activity": "A short id, on each of its rows. Required.",
    "name": "A label for the charts, on its first row.",
    "predecessors": "The ids that it waits for, separated by commas.",
    "mode": "One way to do it. Give each way a row, the usual one first.",
    "duration": "In days, or any one unit. Required.",
    "cost": "The direct cost of this way. Delete the column if you have no costs.",
    "quality": "From 0 to 1, or a percentage. Delete the column if you have no qualities.",
    "weight": "How much it counts in the mean quality. Empty is 1.",
    "project_indirect_cost": "In one cell: what each day of the whole project costs.",
}
MORE = {
    "The example": "It is made up. Replace its rows with your own.",
    "A": "Starts after A finishes.",
    "A SS+2": "Starts at least 2 after A starts. FS, FF and SF work alike; a lag may be negative.",
    "B FS+1..3": "Starts at least 1 and at most 3 after B finishes.",
    "tcq check FILE": "Shows how your file is read.",
    "tcq solve FILE": "Finds the trade-offs, and writes a report.",
}
EXAMPLE = [
    ["A", "Excavation", None, "by hand", 9, 7000, 0.96, 1, 500],
    ["A", None, None, "machine", 5, 11000, 0.81],
    ["B", "Formwork", "A SS+2", "timber", 8, 3000, 0.92, 1],
    ["B", None, None, "panels", 5, 4200, 0.9],
    ["C", "Pour", "A, B FS+1..3", "standard", 5, 9000, 0.97, 2],
]


FOR_OPTIONS = {
    "What to do": (
        "Add a row for each other way to do an activity: its id, a name, a duration and a cost."
    ),
    "Where to begin": (
        "Critical activities come first. Only a faster way to do those shortens the plan, "
        "until others become critical too."
    ),
    "most_gain": (
        "The most days by which the project can end sooner if this one activity gets shorter. "
        "It is 0 where another path is just as long: shorten both."
    ),
    "Many activities at once": (
        "In the column 'activity', * stands for any text, as in A10*. A duration or a cost may be "
        "a percentage of the planned one, as in 80%. A row for one id wins over a pattern."
    ),
    "A column 'slope'": "The extra cost of each day saved, in place of a cost.",
    "A column 'due'": "A date by which an activity must finish. Its row needs nothing else.",
    "The rows that are here": "Keep their ids, modes and durations. You may fill in their costs.",
    "cost": "The whole cost of that way, and not the extra.",
    "More columns": (
        "quality, impact:co2 and the others of a project table. Fill them in on every row."
    ),
    "tcq solve SCHEDULE --options FILE": (
        "Finds the trade-offs. Add --export faster.xml to get the plan back."
    ),
}


def options_table(project: Project) -> pd.DataFrame:
    """Each activity that is not finished, as it is planned, with the critical ones first."""
    plan = as_it_stands(project)
    facts = {activity.id: activity.facts for activity in project.activities}
    table = plan.to_frame()
    table["duration"] -= [facts[id_].pause for id_ in table.activity]
    table["most_gain"] = table.activity.map(most_gains(plan)).round(2)
    if project.reading:  # an option would change their percentage lags too, so no bound is known
        table.loc[table.activity.isin(project.reading.with_fixed_lags), "most_gain"] = None
    is_open = [not (each.actual_finish or each.stands_for_a_rule) for each in facts.values()]
    needs_every_row = "quality" in project.objectives or not any(is_open)
    table = table if needs_every_row else table.loc[is_open]
    table = table.sort_values(["total_float", "start"], kind="stable")
    table = table.assign(
        critical=table.critical.map({True: "yes", False: "no"}),
        total_float=table.total_float.round(2),
    )
    return table[
        ["activity", "name", "critical", "total_float", "most_gain", "mode", "duration", "cost"]
    ]


def write_template(path: Path, project: Project | None, inputs: Iterable[Path | None]) -> None:
    """For a new project, or for adding modes to the given one."""
    if path.suffix.lower() != ".xlsx":
        raise ProjectError(f"{path}: the template is a workbook. End its name in .xlsx.")
    outputs = Outputs([path], inputs=inputs)
    advice = [(f"Column '{name}'", text) for name, text in ADVICE.items()] + list(MORE.items())
    sheets = {
        "Project": pd.DataFrame(EXAMPLE, columns=list(ADVICE)),
        "How to fill it in": pd.DataFrame(advice, columns=["What", "Meaning"]),
    }
    if project is not None:
        sheets = {
            "Options": options_table(project),
            "How to fill it in": pd.DataFrame(FOR_OPTIONS.items(), columns=["What", "Meaning"]),
        }
    with outputs.drafting() as draft:
        write_workbook(sheets, draft(path))
