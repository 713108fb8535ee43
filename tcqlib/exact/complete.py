"""The `exact` method: reduce the project, walk its diagram, and fall back on the MILP."""

from dataclasses import replace

import numpy as np
import psutil

from tcqlib.decoders.earliest import Decoder
from tcqlib.exact.diagram import NoDiagram, smallest_diagram
from tcqlib.exact.infeasible import infeasible
from tcqlib.exact.labels import walk
from tcqlib.exact.network import Network
from tcqlib.exact.reduction import reduce
from tcqlib.exact.seeds import weighted_choices
from tcqlib.model.errors import ProjectError, number
from tcqlib.model.front import Front
from tcqlib.run import Run

ENGINES = ("auto", "diagram", "milp")


def exact(run: Run, *, engine: str = "auto", memory_limit: float | None = None) -> Front:
    """Every non-dominated point. `memory_limit` is in GB; the default is half of what is free."""
    if engine not in ENGINES:
        raise ProjectError(f"engine is {engine!r}. Use 'auto', 'diagram' or 'milp'.")
    if memory_limit is None:
        memory = psutil.virtual_memory().available / 2
    else:
        memory = 1e9 * number(memory_limit, "memory_limit", least=0)
    proof = _Proof(run)
    with run.interruptible():
        proof.network = reduce(proof.network)
        front = None if engine == "milp" else proof.by_diagram(memory)
        if front is None and engine != "diagram" and not run.stop_reason:
            front = proof.by_milp()
        if front is not None and not len(front):
            raise infeasible(run)
        if front is not None:
            return front
    note = " ".join([*proof.obstacles, run.stop_reason]).strip()
    return proof.decoder.front(np.vstack(proof.found), run.limits, note=note)


class _Proof:
    """Each engine returns the complete front, or None and leaves what it found in `found`."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.decoder = Decoder(run.project)
        self.network = Network.of(run.project._scaled)
        self.found = [weighted_choices(run.project._scaled)]
        self.obstacles: list[str] = []

    def by_diagram(self, memory: float) -> Front | None:
        network, run = self.network, self.run
        try:
            diagram = smallest_diagram(network, memory, run)
        except NoDiagram as reason:
            if not run.stop_reason:
                self.obstacles.append(f"The decision diagram {reason}.")
            return None
        if diagram is None:
            return self.decoder.front(self.found[0][:0], run.limits, complete=True)
        ceilings = network.ceilings(run.limits)
        ceilings[1] -= network.rate * diagram.shortest
        result = walk(diagram, ceilings, memory, run)
        choices = network.choices(result.picks)
        if not result.complete:
            self.found.append(choices)
            if not run.stop_reason:
                self.obstacles.append(f"The decision diagram needs over {memory / 1e9:.2g} GB.")
            return None
        note = f"Proven by a decision diagram of width {diagram.width:,}."
        totals = network.totals(result.values)
        return self.decoder.front(choices, run.limits, complete=True, note=note, totals=totals)

    def by_milp(self) -> Front | None:
        from tcqlib.exact.milp import ModeProgram  # cvxpy takes a second to import
        from tcqlib.exact.sweep import Sweep

        network, run = self.network, self.run
        program = ModeProgram(replace(network, rate=0), run)  # direct cost, for the cost curve
        sweep = Sweep(program, network.ceilings(run.limits), run)
        totals, _ = self.decoder.evaluate(self.found[0])
        sweep.solve(shortest=network.values(totals)[:, 0].min())
        self.found += [choice[None] for choice in sweep.plans]
        if not sweep.complete:
            if not run.stop_reason:
                self.obstacles.append("The numbers have too many digits for a proof by MILP.")
            return None
        note = f"Proven by {run.evaluations:,} MILP solves."
        return self.decoder.front(np.vstack(self.found), run.limits, complete=True, note=note)
