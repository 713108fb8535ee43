"""The `exact` method: reduce, then eliminate events, walk a diagram or scan with a solver."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from tcqlib.decoders.earliest import Decoder
from tcqlib.decoders.listed import listed_front
from tcqlib.decoders.serial import SerialDecoder
from tcqlib.model.errors import ProjectError, number
from tcqlib.model.front import Front
from tcqlib.model.internal import inner
from tcqlib.model.objectives import COST
from tcqlib.network.reduction import reduce
from tcqlib.network.seeds import weighted_choices
from tcqlib.network.tasks import Network
from tcqlib.runtime.machine import free_memory
from tcqlib.solvers.programs.infeasible import infeasible
from tcqlib.solvers.programs.scan import Scan
from tcqlib.solvers.programs.selection import program_for
from tcqlib.solvers.proofs.diagram import NoDiagram, smallest_diagram
from tcqlib.solvers.proofs.elimination import Elimination
from tcqlib.solvers.proofs.segments import walk_in_segments
from tcqlib.solvers.run import Run

ENGINES = ("auto", "elimination", "diagram", "milp")
SUMS_PER_SECOND = 2e9  # a cautious guess at the speed of elimination
QUICK_SECONDS, PATIENT_SECONDS = 2, 300  # elimination goes before the diagram, or after it
LOW_MEMORY = 3e8  # bytes


def exact(run: Run, *, engine: str = "auto", memory_limit: float | None = None) -> Front:
    """Every non-dominated point. `memory_limit` is in GB; the default is half of what is free."""
    if engine not in ENGINES:
        raise ProjectError(f"engine is {engine!r}. Use one of {', '.join(map(repr, ENGINES))}.")
    if engine in ("elimination", "diagram") and (features := inner(run.project).features):
        raise ProjectError(f"that engine cannot honour {min(features)}. Use engine='auto'.")
    proof = Proof(run, memory_limit)
    if engine != "milp" and not inner(run.project).features:
        proof.without_solver(engine)
    if engine in ("auto", "milp") and not (proof.done or run.stop_reason):
        proof.by_scan()
    return proof.result()


class Proof:
    """Attempts at the complete front: the latest result, and the `obstacles` that were met."""

    def __init__(self, run: Run, memory_limit: float | None = None) -> None:
        self.run = run
        self.memory = free_memory() / 2
        if memory_limit is not None:
            self.memory = min(1e9 * number(memory_limit, "memory_limit", least=0), free_memory())
        self.found: Front | None = None
        self.obstacles: list[str] = []

    @property
    def done(self) -> bool:
        return self.found is not None and self.found.complete

    def result(self) -> Front:
        if self.found is None:
            self.found = self._without_proof()
        if not self.done:
            return replace(
                self.found, note=" ".join([*self.obstacles, self.run.stop_reason]).strip()
            )
        if not len(self.found):
            raise infeasible(self.run)
        return self.found

    def _without_proof(self) -> Front:
        project, limits = self.run.project, self.run.limits
        choices = np.unique(weighted_choices(inner(project).scaled), axis=0)
        if inner(project).resources.renewable:
            return SerialDecoder(project).front(choices, limits)
        if not project.interest_rate:
            return self._with_seeds()
        decoder = Decoder(project)
        feasible = choices[decoder.evaluate(choices)[1] == 0]
        return listed_front(project, [decoder.parts(choice) for choice in feasible], limits)

    def _with_seeds(self, *known: np.ndarray) -> Front:
        """The front of quick choices, and of known ones with their totals."""
        decoder, choices = (
            Decoder(self.run.project),
            weighted_choices(inner(self.run.project).scaled),
        )
        totals, broken = decoder.evaluate(choices)
        choices, totals = choices[broken == 0], totals[broken == 0]
        if known:
            choices, totals = np.vstack([choices, known[0]]), np.vstack([totals, known[1]])
        return decoder.front(choices, self.run.limits, totals=totals)

    def _failed(self, reason: str) -> None:
        self.obstacles += [] if self.run.stop_reason else [reason]

    def without_solver(self, engine: str = "auto") -> None:
        """Elimination if it is quick, else the diagram, else elimination if it fits the time."""
        with self._if_memory_lasts():
            self._combinatorially(engine)

    @contextmanager
    def _if_memory_lasts(self) -> Iterator[None]:
        """Under a tight cap, even a library may fail to load, or a thread to start."""
        try:
            yield
        except (MemoryError, ImportError, RuntimeError) as error:
            if not isinstance(error, MemoryError) and free_memory() > LOW_MEMORY:
                raise
            self._failed("The proof ran out of memory.")

    def _combinatorially(self, engine: str) -> None:
        run = self.run
        network = reduce(Network.of(inner(run.project).scaled), lambda: bool(run.stop_reason))
        elimination = Elimination(network, self.memory)
        seconds = elimination.work / SUMS_PER_SECOND
        if engine == "diagram" or (engine == "auto" and seconds > QUICK_SECONDS):
            self._by_diagram(network)
        if engine == "diagram" or self.done or run.stop_reason:
            return
        if seconds > min(PATIENT_SECONDS, run.seconds_left):
            self.obstacles += ["Elimination does not fit this project."] * (engine == "elimination")
        elif (picks := elimination.picks(run)) is not None:
            note = "Proven by eliminating events."
            self.found = Decoder(run.project).front(
                network.choices(picks), run.limits, complete=True, note=note
            )

    def _by_diagram(self, network: Network) -> None:
        run, decoder = self.run, Decoder(self.run.project)
        try:
            if (diagram := smallest_diagram(network, self.memory, run)) is None:
                nothing = np.empty((0, len(run.project.activities)))
                self.found = decoder.front(nothing, run.limits, complete=True)
                return
            ceilings = network.ceilings(run.limits)
            ceilings[COST] -= network.rate * diagram.shortest
            walk = walk_in_segments(diagram, ceilings, self.memory, run)
        except NoDiagram as reason:
            self._failed(f"The decision diagram {reason}.")
            return
        choices = network.choices(walk.picks[:, np.argsort(walk.tasks)])
        totals = network.totals(walk.values)
        if walk.complete:
            note = f"Proven by a decision diagram of width {diagram.width:,}."
            self.found = decoder.front(choices, run.limits, complete=True, note=note, totals=totals)
        else:
            self._failed(f"The decision diagram needs over {self.memory / 1e9:.2g} GB.")
            self.found = self._with_seeds(choices, totals)

    def by_scan(self) -> None:
        with self._if_memory_lasts():
            self._scan()

    def _scan(self) -> None:
        run, before = self.run, self.run.evaluations
        program = program_for(run, direct_cost=True)  # which keeps the whole cost curve
        scan = Scan(program, program.ceilings(), run)
        scan.solve()
        if scan.complete:
            note = f"Proven by {run.evaluations - before:,} {program.solver} solves."
            if not scan.fill_cost_curve():
                note += " The cost curve may skip times."
            self.found = program.front(scan.plans, complete=True, note=note)
            return
        self._failed(program.caveat or "The solver left a question open.")
        known = [] if self.found is None else list(inner(self.found).plans.arrays()["modes"])
        self.found = program.front(scan.plans + program.quick_plans() + known)
