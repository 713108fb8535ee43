"""How far from the best a front can be."""

import pandas as pd

from tcqlib.model.errors import number
from tcqlib.model.front import Front, require_points
from tcqlib.model.internal import inner
from tcqlib.model.limits import Limits
from tcqlib.model.objectives import COST, OBJECTIVES, QUALITY, TIME
from tcqlib.runtime.interrupts import catching_interrupts
from tcqlib.solvers.programs.interface import ALONE
from tcqlib.solvers.programs.selection import program_for
from tcqlib.solvers.run import Run


@catching_interrupts()
def gaps(front: Front, count: int = 8, *, time_limit: float = 20) -> pd.DataFrame:
    """For `count` well-spread points, a `bound` that no schedule beats, and the relative `gap`.

    The bound is on cost, among schedules as fast and as good as the point. Without cost it is on
    quality, and without that on time. Each comes from a solver's LP or MILP bound in its share of
    `time_limit`, so the true gap may be smaller, but never larger.
    """
    require_points(front)
    table, project = front.thin(count).to_frame(), front.project
    column = next(k for k in (COST, QUALITY, TIME) if k in inner(project).columns)
    values = table[OBJECTIVES[column]]
    bounds = values.to_numpy().copy()
    if not front.complete:
        run = Run(
            project, Limits(deadline=table.time.max()), number(time_limit, "time_limit", least=0)
        )
        program = program_for(run)
        for row, (time, _, quality) in enumerate(table.to_numpy()):
            limits = Limits(time, None, min(quality, 1)).only(*{TIME, QUALITY} - {column})
            seconds = run.seconds_left / (len(table) - row)
            outcome = program.minimise(ALONE[column], program.ceilings(limits), seconds)
            bounds[row] = program.units.value(column, program.lowest(column, outcome))
    return table.assign(bound=bounds, gap=(values - bounds).abs() / values.abs().replace(0, 1))
