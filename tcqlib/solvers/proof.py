"""Try the engines that prove a front, and keep what they find and what stopped them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from tcqlib.errors import number
from tcqlib.model.features import Feature
from tcqlib.model.front import Front
from tcqlib.model.internal import inner
from tcqlib.network.seeds import weighted_choices
from tcqlib.runtime.machine import address_room, free_memory
from tcqlib.schedules.candidates import CandidateDecoder, Candidates
from tcqlib.schedules.serial import SerialDecoder
from tcqlib.solvers import routing
from tcqlib.solvers.budget import Budget
from tcqlib.solvers.programs.infeasible import infeasible
from tcqlib.solvers.programs.scan import CURVE_MAY_SKIP, keeps_cost_curve
from tcqlib.solvers.programs.selection import program_for
from tcqlib.solvers.proofs.attempt import Attempt
from tcqlib.solvers.question import Question
from tcqlib.solvers.route_log import logged
from tcqlib.solvers.routing import Role, Row

LOW_MEMORY = 3e8  # bytes
FEW_POINTS = 50  # a scan of so many takes a second or two
OUT_OF_MEMORY = "The proof ran out of memory."


class Proof:
    """The attempts at one question's complete front.

    Attributes
    ----------
    found
        The latest front, proven or not.
    obstacles
        Why attempts failed, other than for lack of time.
    least_time
        A time that no schedule within the limits beats.
    """

    def __init__(self, question: Question, memory_limit: float | None = None) -> None:
        self.question = question
        self.memory = free_memory() / 2
        if memory_limit is not None:
            self.memory = min(1e9 * number(memory_limit, "memory_limit", least=0), free_memory())
        self.found: Front | None = None
        self.obstacles: list[str] = []
        self.least_time = 0.0

    @property
    def done(self) -> bool:
        return self.found is not None and self.found.complete

    def without_solver(self, budget: Budget, engine: str = "auto") -> None:
        """Try the engine that needs no solver, if one suits the question."""
        if (row := routing.first(Role.PROVE, self.question)) is None:
            return

        def prove() -> Attempt:
            return row.engine_for(self.question)(self.question, budget, self.memory, engine)

        attempt = self._try(row.name, prove, budget)
        if attempt.front is not None and not attempt.has_cost_curve:
            self._complete_the_cost_curve(attempt.front, budget)

    def _complete_the_cost_curve(self, proven: Front, budget: Budget) -> None:
        """A scan finds the plans that the curve lacks. It is worth it only for a small front."""
        if len(proven) <= FEW_POINTS:
            self.found = None
            self.by_scan(budget)
        if not self.done:
            self.found = proven

    def by_scan(self, budget: Budget, guess: Front | None = None) -> None:
        """Try a solver. It starts from the schedules of a `guess`, which foretells its work."""
        if (row := routing.first(Role.SCAN, self.question)) is not None:
            self._try(row.name, partial(self._scan, row, budget, guess), budget)

    def _scan(self, row: Row, budget: Budget, guess: Front | None) -> Attempt:
        if address_room() < LOW_MEMORY:  # a solver's BLAS that cannot load ends the process
            return Attempt(obstacles=[OUT_OF_MEMORY])
        question, asked_before = self.question, budget.evaluations
        program = program_for(question, budget, direct_cost=keeps_cost_curve(question), whole=True)
        if guess:
            program.suggest(guess)
        scan = row.engine_for(question)(program, len(guess or ()))
        scan.solve()
        self.least_time = scan.least_time
        if scan.complete:
            note = f"Proven by {budget.evaluations - asked_before:,} {program.solver} solves."
            if not scan.fill_cost_curve():
                note += f" {CURVE_MAY_SKIP}"
            return Attempt(program.front(scan.plans, complete=True, note=note))
        earlier = [] if self.found is None else program.plans_of(self.found)
        front = program.front(scan.plans + program.quick_plans() + earlier)
        return Attempt(front, [program.caveat or "The solver left a question open."])

    def _try(self, name: str, prove: Callable[[], Attempt], budget: Budget) -> Attempt:
        with logged(name, budget) as step:
            attempt = _if_memory_lasts(prove)
            if attempt.front is not None:
                self.found = attempt.front
            stopped = budget.stop_reason
            if not stopped:  # once stopped, an engine may name an obstacle that is none
                self.obstacles += attempt.obstacles
            if attempt.front is not None and attempt.front.complete:
                step.outcome = attempt.front.note
            else:
                reason = stopped or " ".join(attempt.obstacles) or "It would take too many steps."
                step.outcome = f"Given up. {reason}"
        return attempt

    def result(self, budget: Budget) -> Front:
        """The proven front, or else the best that is known. An empty proven one is an error."""
        front = self.found
        if front is not None and front.complete:
            if not len(front):
                raise infeasible(self.question, budget)
            return front
        if not front:
            front = self._quick_front(budget)
        return replace(front, note=" ".join([*self.obstacles, budget.stop_reason]).strip())

    def _quick_front(self, budget: Budget) -> Front:
        """The front of a few choices that need no search, so that there is something to show."""
        question, project = self.question, self.question.project
        if not routing.honoured(Role.ENCODE, question.features):  # no decoder prices these
            program = program_for(question, budget, whole=True)
            return program.front(program.quick_plans())
        choices = np.unique(weighted_choices(inner(project).scaled), axis=0)
        if question.has(Feature.RENEWABLES):
            return SerialDecoder(project).front(choices, question.limits)
        return CandidateDecoder(project).front(Candidates(choices), question.limits)


def _if_memory_lasts(prove: Callable[[], Attempt]) -> Attempt:
    """Under a tight cap, even a library may fail to load, or a thread to start."""
    try:
        return prove()
    except (MemoryError, ImportError, RuntimeError, SystemError) as error:
        if not isinstance(error, MemoryError) and free_memory() > LOW_MEMORY:
            raise
        return Attempt(obstacles=[OUT_OF_MEMORY])
