"""Choose the solver's model for a project."""

from tcqlib.exact.network import Network
from tcqlib.exact.program import Program
from tcqlib.exact.reduction import reduce, without_implied_arcs
from tcqlib.run import Run


def program_for(run: Run, *, every_mode: bool = False) -> Program:
    """`every_mode` keeps dominated modes and merges nothing, as the papers' models do."""
    from tcqlib.exact.milp import ModeProgram  # cvxpy takes a second to import

    network = Network.of(run.project._scaled)
    return ModeProgram(without_implied_arcs(network) if every_mode else reduce(network), run)
