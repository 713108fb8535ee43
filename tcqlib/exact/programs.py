"""Choose the solver's model for a project."""

from tcqlib.exact.network import Network
from tcqlib.exact.program import Program
from tcqlib.exact.reduction import reduce, without_implied_arcs
from tcqlib.run import Run


def program_for(run: Run, *, every_mode: bool = False) -> Program:
    """`every_mode` keeps dominated modes and merges nothing, as the papers' models do."""
    # cvxpy takes a second to import.
    from tcqlib.exact.milp import ModeProgram
    from tcqlib.exact.preemptive import PartsProgram

    network = Network.of(run.project._scaled)
    if "preemption" in run.project._features:
        return PartsProgram(without_implied_arcs(network), run)
    return ModeProgram(without_implied_arcs(network) if every_mode else reduce(network), run)
