"""One question, one schedule: the best value of one objective under limits."""

import math

import numpy as np

from tcqlib.decoders.earliest import Decoder
from tcqlib.exact.infeasible import infeasible
from tcqlib.exact.milp import Program
from tcqlib.exact.network import Network
from tcqlib.exact.reduction import reduce
from tcqlib.exact.seeds import weighted_choices
from tcqlib.model.answer import Answer
from tcqlib.model.errors import NothingFound
from tcqlib.model.project import OBJECTIVES
from tcqlib.run import Run

TIE_BREAK_SECONDS = 5.0


def best_schedule(run: Run, column: int) -> Answer:
    """Minimise one objective, then spend a little longer on the other two among its ties."""
    network, decoder = reduce(Network.of(run.project._scaled)), Decoder(run.project)
    program = Program(network, decoder, run, rate=network.rate)
    ceilings, unit = network.ceilings(run.limits), np.eye(3, dtype=int)
    ties = [k for k in range(3) if k != column and OBJECTIVES[k] in run.project.objectives]
    with run.bar(f"Optimising {OBJECTIVES[column]}", 1 + len(ties)) as bar:
        first = latest = program.minimise(unit[column], ceilings, tick=lambda: bar.update(0))
        if first.choice is None and first.proven:
            raise infeasible(network, decoder, run)
        found = list(weighted_choices(run.project._scaled))
        found += [] if first.choice is None else [first.choice]
        for settled, tie in zip([column, *ties], ties, strict=False):
            if not latest.proven or latest.choice is None or run.stop_reason:
                break
            bar.update()
            ceilings[settled] = latest.values[settled]
            seconds = max(TIE_BREAK_SECONDS, run.seconds)
            latest = program.minimise(unit[tie], ceilings, seconds=seconds)
            found += [] if latest.choice is None else [latest.choice]
    front = decoder.front(np.array(found), run.limits)
    if not len(front):
        raise NothingFound(
            f"No schedule was found, though one may exist. {run.stop_reason}".strip()
        )
    schedule = front.best(OBJECTIVES[column])
    value = getattr(schedule, OBJECTIVES[column])
    if first.proven:
        return Answer(schedule, value, proven=True, bound=value)
    bound = network.in_user_units(column, math.ceil(max(first.bound, 0) * (1 - 1e-9) - 1e-6))
    return Answer(schedule, value, proven=False, bound=bound)
