"""One question, one schedule: the best value of one objective under limits."""

import math

from tcqlib.exact.infeasible import infeasible
from tcqlib.exact.programs import program_for
from tcqlib.model.answer import Answer
from tcqlib.model.errors import NothingFound
from tcqlib.model.project import OBJECTIVES
from tcqlib.run import Run

TIE_BREAK_SECONDS = 5.0


def best_schedule(run: Run, column: int) -> Answer:
    """Minimise one objective, then spend a little longer on the other two among its ties."""
    program, objective = program_for(run), OBJECTIVES[column]
    ceilings = program.network.ceilings(run.limits, whole=program.whole)
    order = [column, *(k for k in run.project._columns if k != column)]
    with run.bar(f"Optimising {objective}", len(order)) as bar:
        program.tick = lambda: bar.update(max(0, run.evaluations - 1 - bar.n))
        outcomes = program.lexicographic(order, ceilings, TIE_BREAK_SECONDS)
    first = outcomes[0]
    if first.proven and not first.found:
        raise infeasible(run)
    plans = [outcome.plan for outcome in outcomes if outcome.found]
    if first.proven:
        schedule = program.front(plans[-1:])[0]
        value = getattr(schedule, objective)
        return Answer(schedule, value, proven=True, bound=value)
    front = program.front(plans + program.quick_plans())
    if not len(front):
        raise NothingFound(
            f"No schedule was found, though one may exist. {run.stop_reason}".strip()
        )
    schedule, bound = front.best(objective), max(first.bound, program.least[column])
    if program.whole:
        bound = math.ceil(bound - 1e-9 * abs(bound) - 1e-6)
    bound = program.network.in_user_units(column, bound)
    return Answer(schedule, getattr(schedule, objective), proven=False, bound=bound)
