"""Check a published table of plans against what can be proven."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tcqlib.errors import ProjectError
from tcqlib.model.calendar import Time
from tcqlib.model.features import is_continuous
from tcqlib.model.front import Front
from tcqlib.model.internal import inner
from tcqlib.model.limits import ByName, Limits
from tcqlib.model.project import Project
from tcqlib.model.schedule import values_of
from tcqlib.runtime.interrupts import catching_interrupts
from tcqlib.solvers.budget import Budget
from tcqlib.solvers.front_doors import solve
from tcqlib.studies.judging import Finding, Judge
from tcqlib.studies.printed import Points, Printed, read_printed

DEFAULT_SECONDS = 60.0
# Of the time limit, for the front. A continuous one cannot be proven, and a sample does less.
FRONT_SHARE, SAMPLE_SHARE = 0.5, 0.1


def audit(
    project: Project,
    points: Points,
    *,
    time_limit: float | None = DEFAULT_SECONDS,
    front: Front | None = None,
    deadline: Time | None = None,
    budget: float | None = None,
    min_quality: float | None = None,
    limits: ByName = None,
    columns: Mapping[str, Any] | None = None,
    units: Mapping[str, float] | None = None,
    rounded_to: Mapping[str, float] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Say of each row of a table whether it is optimal, dominated, impossible or unknown.

    A printed value stands for all that round to it, so 0.87 is anything from 0.865 to 0.875.
    Where that leaves doubt, the row gets the better verdict.

    - `optimal`: it is proven that a non-dominated schedule rounds to the row.
    - `dominated`: none does, and we hold a schedule that, rounded alike, is better in one
      objective and worse in none. This does not show that the row's own plan exists.
    - `impossible`: it is proven that no schedule is as good, however the row was rounded.
    - `unknown`: none of these was shown in the time.

    Parameters
    ----------
    project
        The project that the table is about.
    points
        The path of a CSV file or a workbook, a DataFrame, or a `Front`. It has a row for each
        plan, and a column for any of the project's objectives. Rows are judged on those alone.
        Quality and scores may be shares or percentages. Text keeps its own digits, and a
        workbook's number those that its format displays. Floats, and numbers with no format, have
        as many decimals as the longest in their column. A `Front` is exact.
    time_limit
        Seconds for the whole audit, or None for the default. Up to half go to the front. If that
        is not proven, the rest is shared among the rows that are still open.
    front
        A front of the project to use in place of solving it, such as one from a long run.
    deadline, budget, min_quality, limits
        Limits that the table's plans had to meet, as for `solve`. Only schedules within them count.
    columns
        The header of an objective's column where it is not plain, as in `{"time": "Days"}`.
        None in place of a header leaves that objective out.
    units
        What a printed 1 stands for, by objective: `{"cost": 1000}` for costs in thousands. By
        default a unit of time in a header is converted to the project's.
    rounded_to
        The step to which a column was rounded, in its printed unit, where the digits do not show
        it: `{"cost": 100}`. A step of 0 means exact.
    sheet, decimal, encoding
        A workbook's sheet, the decimal mark and a text file's encoding, as for `read`.
    progress
        Whether to show progress bars, in a terminal or a notebook.

    Returns
    -------
    pandas.DataFrame
        The table, with a file's cells as text, and further columns. `verdict` is one of the four
        words, and `reason` a sentence. For an optimal or dominated row, `our_schedule` is the
        `Schedule` that matches or beats it, and `our_time`, `our_cost` and so on are its values.
        `front_row` is its row in `front`, or else in the proven front of the table's objectives.

    Raises
    ------
    ProjectError
        If the table cannot be read, or could be read in two ways, or an argument is bad.
    Infeasible
        If the project has no schedule at all within the limits.

    Examples
    --------
    >>> import pandas as pd
    >>> import tcqlib as tcq
    >>> project = tcq.Project([tcq.Activity("Dig", [tcq.Mode(4, 100), tcq.Mode(2, 180)])])
    >>> points = pd.DataFrame({"time": [4, 3, 2], "cost": [100, 180, 150]})
    >>> tcq.studies.audit(project, points)[["time", "cost", "verdict", "our_time"]]
       time  cost     verdict  our_time
    0     4   100     optimal       4.0
    1     3   180   dominated       2.0
    2     2   150  impossible       NaN
    """
    within = Limits.of(project, deadline, budget, min_quality, limits)
    printed = read_printed(
        project,
        points,
        columns=columns,
        units=units,
        rounded_to=rounded_to,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
    )
    _require_free_names(printed)
    if front is not None:
        _require_fitting(front, project, printed.objectives, within)

    with catching_interrupts():
        allowance = Budget.of(time_limit, progress=progress).or_else(seconds=DEFAULT_SECONDS)
        used = _solved(project, printed.objectives, within, allowance) if front is None else front
        judge = Judge(used, printed.objectives, within)
        findings = judge.findings(printed.low, printed.high, allowance)
    # Solving again gives the same rows only if the front is proven.
    return _with_findings(printed, findings, numbered=used is front or used.complete)


def _solved(project: Project, objectives: list[str], within: Limits, allowance: Budget) -> Front:
    share = SAMPLE_SHARE if is_continuous(inner(project).features) else FRONT_SHARE
    return solve(
        project,
        objectives=objectives,
        time_limit=share * allowance.seconds_left,
        progress=allowance.progress,
        **within.keywords,
    )


def _require_free_names(printed: Printed) -> None:
    ours = [f"our_{name}" for name in printed.objectives]
    added = ["verdict", "reason", *ours, "front_row", "our_schedule"]
    if taken := [name for name in added if name in printed.table.columns]:
        raise ProjectError(
            f"the table has a column {taken[0]!r}, which the audit would overwrite. Rename or "
            "remove it."
        )


def _require_fitting(front: Front, project: Project, objectives: list[str], within: Limits) -> None:
    """Refuse a front that answers another question, since its proof would not hold for this one."""
    if not isinstance(front, Front):
        raise ProjectError(f"front is a {type(front).__name__}. Give a result of solve or load.")
    if front.project != project:
        raise ProjectError("front belongs to another project. Give front.project, or no front.")
    if inner(front).deviations.any():
        raise ProjectError("front was solved with a confidence. Give one without, or no front.")
    if missing := [name for name in objectives if name not in front.objectives]:
        raise ProjectError(
            f"the table has {missing[0]}, which front does not trade off. Solve with "
            f"objectives={objectives}, or give no front."
        )
    if inner(front).limits != within:
        raise ProjectError(
            f"front was solved with {str(inner(front).limits) or 'no limits'}, and the audit has "
            f"{str(within) or 'none'}. Give both the same limits."
        )


def _with_findings(printed: Printed, findings: list[Finding], *, numbered: bool) -> pd.DataFrame:
    table = printed.table
    table["verdict"] = [finding.verdict for finding in findings]
    table["reason"] = [finding.reason for finding in findings]
    schedules = [finding.schedule for finding in findings]
    values = [{} if schedule is None else values_of(schedule) for schedule in schedules]
    for name in printed.objectives:
        table[f"our_{name}"] = [each.get(name, np.nan) for each in values]
    rows = [finding.front_row if numbered else None for finding in findings]
    table["front_row"] = pd.array(rows, dtype="Int64")
    table["our_schedule"] = schedules
    return table
