"""The `exact` method: reduce the project, walk its diagram, and fall back on the MILP."""

from dataclasses import replace

import numpy as np
import psutil

from tcqlib.decoders.earliest import Decoder
from tcqlib.exact.diagram import NoDiagram, smallest_diagram
from tcqlib.exact.infeasible import infeasible
from tcqlib.exact.labels import walk
from tcqlib.exact.network import Network
from tcqlib.exact.programs import program_for
from tcqlib.exact.reduction import reduce
from tcqlib.exact.seeds import weighted_choices
from tcqlib.exact.sweep import Sweep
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
    if engine == "diagram" and (features := run.project._features):
        raise ProjectError(f"the diagram cannot honour {min(features)}. Use engine='auto'.")
    obstacles: list[str] = []
    found: list[Front] = []
    with run.interruptible():
        if engine != "milp" and not run.project._features:
            found.append(_by_diagram(run, memory, obstacles))
        if engine != "diagram" and not (found and (found[0].complete or run.stop_reason)):
            found.append(_by_sweep(run, found, obstacles))
        if found[-1].complete and not len(found[-1]):
            raise infeasible(run)
    front = found[-1] if found else _quick_front(run)
    if front.complete:
        return front
    return replace(front, note=" ".join([*obstacles, run.stop_reason]).strip())


def _quick_front(run: Run, *found: np.ndarray) -> Front:
    choices = np.vstack([weighted_choices(run.project._scaled), *found])
    if run.project._features:
        program = program_for(run)
        return program.front(program.quick_plans())
    return Decoder(run.project).front(choices, run.limits)


def _by_diagram(run: Run, memory: float, obstacles: list[str]) -> Front:
    network, decoder = reduce(Network.of(run.project._scaled)), Decoder(run.project)
    try:
        diagram = smallest_diagram(network, memory, run)
    except NoDiagram as reason:
        obstacles += [] if run.stop_reason else [f"The decision diagram {reason}."]
        return _quick_front(run)
    if diagram is None:
        return decoder.front(np.empty((0, len(run.project.activities))), run.limits, complete=True)
    ceilings = network.ceilings(run.limits)
    ceilings[1] -= network.rate * diagram.shortest
    result = walk(diagram, ceilings, memory, run)
    choices = network.choices(result.picks)
    if not result.complete:
        obstacles += (
            [] if run.stop_reason else [f"The decision diagram needs over {memory / 1e9:.2g} GB."]
        )
        return _quick_front(run, choices)
    note = f"Proven by a decision diagram of width {diagram.width:,}."
    totals = network.totals(result.values)
    return decoder.front(choices, run.limits, complete=True, note=note, totals=totals)


def _by_sweep(run: Run, earlier: list[Front], obstacles: list[str]) -> Front:
    program = program_for(run, direct_cost=True)  # which keeps the whole cost curve
    sweep = Sweep(program, program.ceilings(), run)
    sweep.solve()
    if sweep.complete:
        note = f"Proven by {run.evaluations:,} {program.solver} solves."
        return program.front(sweep.plans, complete=True, note=note)
    if not run.stop_reason:
        obstacles.append(program.caveat or "The numbers have too many digits for a proof by MILP.")
    known = [choice for front in earlier for choice in front._plans.arrays()["modes"]]
    return program.front(sweep.plans + program.quick_plans() + known)
