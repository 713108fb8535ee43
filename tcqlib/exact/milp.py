"""The mixed-integer program of a network, with every answer checked by the decoder."""

import math
from collections.abc import Sequence

import cvxpy as cp
import numpy as np

from tcqlib.decoders.earliest import Decoder
from tcqlib.exact import highs
from tcqlib.exact.network import Network
from tcqlib.exact.program import Outcome, Program, Question
from tcqlib.exact.seeds import weighted_choices
from tcqlib.exact.stated import Statement, choice_rules, grouping, link_rules
from tcqlib.model.front import Front
from tcqlib.run import Run

# An answer that is wrong in exact arithmetic gets a second, stricter try.
TOLERANCES = (1e-6, 1e-9)
# Beyond this many steps in an objective, a floating-point solver cannot tell neighbours apart.
MOST_STEPS = 1e10
# The solver sees a longer range of time, cost or loss scaled down to this.
LARGEST_SEEN = np.array([1e5, 1e8, 1e7])


class ModeProgram(Program):
    """One binary per option, one start per task, and the time. A plan is a choice of modes.

    Each task takes one option, and finishes at start + Σ duration × binary. Every finish is at
    most the time. Cost includes the network's rate × time.
    """

    def __init__(self, network: Network, run: Run) -> None:
        super().__init__(network, run)
        self.decoder, self.most = Decoder(run.project), network.most()
        count = len(network.tasks)
        options = np.vstack([task.options for task in network.tasks])
        self.first = np.cumsum([0, *(len(task.options) for task in network.tasks)])
        owns = grouping(np.arange(count).repeat(np.diff(self.first)), count)

        self.chosen = cp.Variable(len(options), boolean=True)
        start, time = cp.Variable(count, nonneg=True), cp.Variable(nonneg=True)
        self.step = step = np.maximum(1, self.most / LARGEST_SEEN)
        finish = start + (owns * (options[:, 0] / step[0])) @ self.chosen
        cost = options[:, 1] @ self.chosen + network.rate * step[0] * time
        rules = [owns @ self.chosen == 1, finish <= time]
        rules += link_rules(network.arcs, network.arcs[:, 2] / step[0], start, finish)
        rules += choice_rules(run.project._resources, self.chosen)
        totals = cp.hstack([time, cost / step[1], options[:, 2] / step[2] @ self.chosen])
        self.statement = Statement(totals, rules)

    def _minimise(self, question: Question) -> Outcome:
        weights = question.weights * self.step
        factor = max(1, weights.max() / 1e7)
        floors = None if question.floors is None else question.floors / self.step
        problem = self.statement.problem(weights / factor, question.ceilings / self.step, floors)
        for tolerance in TOLERANCES:
            found = highs.solve(
                problem, self.run, self.tick, question.ends, 0.5 / factor, tolerance
            )
            outcome = self._verified(highs.Solution(found.values, found.bound * factor), question)
            if outcome.proven or self.run.seconds >= question.ends or self.run.stop_reason:
                break
        return outcome

    def _verified(self, found: highs.Solution, question: Question) -> Outcome:
        """Round the solver's point to modes and recompute its objectives in integers."""
        resolved = bool(self.most[question.weights != 0].max() < MOST_STEPS)
        if found.values:
            shares = np.split(found.values[self.chosen.id], self.first[1:-1])
            choices = self.network.choices(np.array([[share.argmax() for share in shares]]))
            totals, overrun = self.decoder.evaluate(choices)
            values = self.network.values(totals[0])
            values[1] += self.network.rate * values[0]
            if not overrun[0] and (values <= question.ceilings).all():
                proven = resolved and found.bound > question.objective(values) - 0.75
                return Outcome(choices[0], values, found.bound, proven)
        return Outcome(bound=found.bound, proven=found.bound == math.inf)

    def front(
        self, plans: Sequence[np.ndarray], *, complete: bool = False, note: str = ""
    ) -> Front:
        choices = np.array(plans, np.int64).reshape(-1, len(self.run.project.activities))
        return self.decoder.front(choices, self.run.limits, complete=complete, note=note)

    def quick_plans(self) -> list[np.ndarray]:
        return list(weighted_choices(self.network.scaled))
