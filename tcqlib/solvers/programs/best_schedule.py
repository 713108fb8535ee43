"""One question, one schedule: the best value of one objective under limits."""

import numpy as np

from tcqlib.model.answer import Answer
from tcqlib.model.errors import NothingFound
from tcqlib.model.internal import inner
from tcqlib.model.objectives import MINIMISED, OBJECTIVES, WIDTH
from tcqlib.solvers.programs.infeasible import infeasible
from tcqlib.solvers.programs.interface import Program
from tcqlib.solvers.programs.selection import program_for
from tcqlib.solvers.run import Run

TIE_BREAK_SECONDS = 5.0


def best_schedule(run: Run, column: int) -> Answer:
    """Minimise one objective, then spend a little longer on the other two among its ties."""
    program = program_for(run)
    order = [column, *(k for k in inner(run.project).columns if k != column)]
    with run.bar(f"Optimising {OBJECTIVES[column]}", len(order)) as bar:
        program.tick = lambda: bar.update(max(0, run.evaluations - 1 - bar.n))
        outcomes = program.lexicographic(order, program.ceilings(), TIE_BREAK_SECONDS)
    first = outcomes[0]
    if first.proven and not first.found:
        raise infeasible(run)
    plans = [outcome.plan for outcome in outcomes if outcome.found]
    if first.proven:
        value = float(program.point(plans[-1])[column])
        return Answer(program.schedule(plans[-1]), value, proven=True, bound=value)
    plans += program.quick_plans()
    points = np.array([program.point(plan) for plan in plans]).reshape(-1, WIDTH)
    if not (allowed := np.flatnonzero(run.limits.admit(points))).size:
        raise nothing_found(program)
    best = allowed[np.lexsort((points * MINIMISED)[allowed].T[order[::-1]])[0]]
    bound = program.units.value(column, program.lowest(column, first))
    return Answer(program.schedule(plans[best]), float(points[best, column]), False, bound)


def nothing_found(program: Program) -> NothingFound:
    reason = program.run.stop_reason or program.caveat or "It would lie within a hair of a limit."
    return NothingFound(f"No schedule was found, though one may exist. {reason}")
