"""Explain why a project, or a project under limits, has no schedule."""

from dataclasses import replace

import numpy as np

from tcqlib.decoders.earliest import Decoder
from tcqlib.exact.network import Network
from tcqlib.model.attainable import what_is_attainable
from tcqlib.model.cycles import blocks_in_order
from tcqlib.model.errors import Infeasible, NoModesFit
from tcqlib.model.limits import Limits
from tcqlib.model.project import Project
from tcqlib.run import Run

SECONDS_PER_FACT = 10.0


def infeasible(network: Network, decoder: Decoder, run: Run) -> Infeasible:
    """The error to raise once it is proven that nothing meets the run's limits."""
    if not run.limits.columns:
        return _no_modes_fit(run.project)
    from tcqlib.exact.milp import Program  # cvxpy takes a second to import

    program = Program(network, decoder, replace(run, time_limit=None), rate=network.rate)

    def best_value(column: int, limits: Limits) -> float | None:
        weights, ceilings = np.eye(3, dtype=int)[column], network.ceilings(limits)
        outcome = program.minimise(weights, ceilings, seconds=SECONDS_PER_FACT)
        if outcome.proven and outcome.choice is not None:
            return network.in_user_units(column, outcome.values[column])
        if outcome.proven and not limits.columns:
            raise _no_modes_fit(run.project)
        return None

    facts = what_is_attainable(run.limits, best_value)
    return Infeasible(f"No schedule meets {run.limits}. {facts}")


def _no_modes_fit(project: Project) -> NoModesFit:
    blocks = blocks_in_order(len(project.activities), project._scaled.arcs)
    ids = [project.activities[i].id for block in blocks if len(block) > 1 for i in block]
    listed = ", ".join(map(repr, ids[:12])) + (" and others" if len(ids) > 12 else "")
    return NoModesFit(
        f"No choice of modes satisfies all the links among {listed}. Loosen a maximum lag, or "
        "remove a link that closes a cycle."
    )
