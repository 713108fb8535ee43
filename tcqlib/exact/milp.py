"""The mixed-integer program of a network, with every answer checked by the decoder."""

import math
from collections.abc import Sequence

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array

from tcqlib.decoders.earliest import Decoder
from tcqlib.exact import highs
from tcqlib.exact.network import Network
from tcqlib.exact.program import Outcome, Program
from tcqlib.exact.seeds import weighted_choices
from tcqlib.model.front import Front
from tcqlib.model.resources import Resources
from tcqlib.run import Run

# An answer that is wrong in exact arithmetic gets a second, stricter try.
TOLERANCES = (1e-6, 1e-9)
# Beyond this many steps in an objective, a floating-point solver cannot tell neighbours apart.
MOST_STEPS = 1e10


def link_rules(
    arcs: np.ndarray, start: cp.Expression, finish: cp.Expression
) -> list[cp.Constraint]:
    """time(head) >= time(tail) + lag for every arc."""
    if not len(arcs):
        return []
    events = cp.hstack([start, finish])
    tail, head = (arcs[:, :2] // 2 + arcs[:, :2] % 2 * start.size).T
    return [events[head] >= events[tail] + arcs[:, 2]]


def choice_rules(resources: Resources, chosen: cp.Variable) -> list[cp.Constraint]:
    """Σ spend × binary <= capacity, and a group's members take a method together."""
    rules: list[cp.Constraint] = (
        [resources.spend.T @ chosen <= resources.stock] if resources.stock.size else []
    )
    if not resources.usable.all():
        rules.append(chosen[np.flatnonzero(~resources.usable)] == 0)
    return rules + [cp.sum(chosen[a]) == cp.sum(chosen[b]) for a, b in resources.identities()]


def grouping(owner: np.ndarray, count: int) -> csr_array:
    """The matrix that sums entries by their owner."""
    entries = np.ones(len(owner)), (owner, np.arange(len(owner)))
    return csr_array(entries, shape=(count, len(owner)))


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
        finish = start + (owns * options[:, 0]) @ self.chosen
        cost = options[:, 1] @ self.chosen + network.rate * time
        totals = cp.hstack([time, cost, options[:, 2] @ self.chosen])
        self.weights, self.ceilings = cp.Parameter(3), cp.Parameter(3)
        rules = [owns @ self.chosen == 1, finish <= time, totals <= self.ceilings]
        rules += link_rules(network.arcs, start, finish)
        rules += choice_rules(run.project._resources, self.chosen)
        self.problem = cp.Problem(cp.Minimize(self.weights @ totals), rules)

    def _minimise(self, weights: np.ndarray, ceilings: np.ndarray, seconds: float) -> Outcome:
        self.weights.value, self.ceilings.value = weights, ceilings.astype(float)
        ends = self.run.seconds + seconds
        for tolerance in TOLERANCES:
            left = max(0, ends - self.run.seconds)
            solution = highs.solve(self.problem, self.run, self.tick, left, 0.5, tolerance)
            outcome = self._verified(solution, weights, ceilings)
            if outcome.proven or self.run.seconds >= ends or self.run.stop_reason:
                break
        return outcome

    def _verified(
        self, found: highs.Solution, weights: np.ndarray, ceilings: np.ndarray
    ) -> Outcome:
        """Round the solver's point to modes and recompute its objectives in integers."""
        resolved = bool(self.most[(weights != 0) | (ceilings < self.most)].max() < MOST_STEPS)
        if found.values:
            shares = np.split(found.values[self.chosen.id], self.first[1:-1])
            choices = self.network.choices(np.array([[share.argmax() for share in shares]]))
            totals, overrun = self.decoder.evaluate(choices)
            values = self.network.values(totals[0])
            values[1] += self.network.rate * values[0]
            if not overrun[0] and (values <= ceilings).all():
                proven = resolved and found.bound > weights @ values - 0.75
                return Outcome(choices[0], values, found.bound, proven)
        return Outcome(bound=found.bound, proven=found.bound == math.inf)

    def front(
        self, plans: Sequence[np.ndarray], *, complete: bool = False, note: str = ""
    ) -> Front:
        choices = np.array(plans, np.int64).reshape(-1, len(self.run.project.activities))
        return self.decoder.front(choices, self.run.limits, complete=complete, note=note)

    def quick_plans(self) -> list[np.ndarray]:
        return list(weighted_choices(self.network.scaled))
