"""The mixed-integer program of a network, with every answer checked by the decoder."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array

from tcqlib.decoders.earliest import Decoder
from tcqlib.exact import highs
from tcqlib.exact.network import Network
from tcqlib.run import Run

# An answer that is wrong in exact arithmetic gets a second, stricter try.
TOLERANCES = (1e-6, 1e-9)
# Beyond this many steps in an objective, a floating-point solver cannot tell neighbours apart.
MOST_STEPS = 1e10


@dataclass(frozen=True, eq=False)
class Outcome:
    """A choice of modes with its (time, cost, loss), if one was found, and a lower bound.

    `proven` means optimal where there is a choice, and infeasible where there is none.
    """

    choice: np.ndarray | None
    values: np.ndarray
    bound: float
    proven: bool


class Program:
    """One binary per option, one start per task, and the time.

    Each task takes one option. An arc demands time(head) >= time(tail) + lag, where a finish is
    start + Σ duration × binary. Every finish is at most the time. Cost includes `rate` × time.
    """

    def __init__(self, network: Network, decoder: Decoder, run: Run, *, rate: int) -> None:
        self.network, self.decoder, self.run, self.rate = network, decoder, run, rate
        count = len(network.tasks)
        options = np.vstack([task.options for task in network.tasks])
        self.first = np.cumsum([0, *(len(task.options) for task in network.tasks)])
        owner = np.arange(count).repeat(np.diff(self.first))
        owns = csr_array((np.ones(len(options)), (owner, np.arange(len(options)))))
        most = np.maximum.reduceat(options, self.first[:-1]).sum(axis=0)
        most[0] += (count - 1) * network.arcs[:, 2].max(initial=0)
        most[1] += rate * most[0]
        self.most = most

        self.chosen = cp.Variable(len(options), boolean=True)
        start, time = cp.Variable(count, nonneg=True), cp.Variable(nonneg=True)
        finish = start + (owns * options[:, 0]) @ self.chosen
        cost = options[:, 1] @ self.chosen + rate * time
        totals = cp.hstack([time, cost, options[:, 2] @ self.chosen])
        self.weights, self.ceilings = cp.Parameter(3), cp.Parameter(3)
        rules = [owns @ self.chosen == 1, finish <= time, totals <= self.ceilings]
        if len(network.arcs):
            events = cp.hstack([start, finish])
            tail, head = (network.arcs[:, :2] // 2 + network.arcs[:, :2] % 2 * count).T
            rules.append(events[head] >= events[tail] + network.arcs[:, 2])
        self.problem = cp.Problem(cp.Minimize(self.weights @ totals), rules)

    def minimise(
        self,
        weights: Sequence[int] | np.ndarray,
        ceilings: np.ndarray,
        *,
        seconds: float = math.inf,
        tick: Callable[[], object] = lambda: None,
    ) -> Outcome:
        """Minimise whole-number `weights` · (time, cost, loss) under `ceilings` on the three."""
        self.run.evaluations += 1
        self.weights.value = np.array(weights, float)
        self.ceilings.value = np.minimum(ceilings, self.most).astype(float)
        outcome = Outcome(None, np.zeros(3, np.int64), -math.inf, False)
        for tolerance in TOLERANCES:
            began = self.run.seconds
            solution = highs.solve(
                self.problem, self.run, seconds=seconds, gap=0.5, tolerance=tolerance, tick=tick
            )
            outcome = self._verified(solution, np.array(weights), ceilings)
            seconds -= self.run.seconds - began
            if outcome.proven or seconds <= 0 or self.run.stop_reason:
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
            values[1] += self.rate * values[0]
            if not overrun[0] and (values <= ceilings).all():
                proven = resolved and found.bound > weights @ values - 0.75
                return Outcome(choices[0], values, found.bound, proven)
        return Outcome(None, np.zeros(3, np.int64), found.bound, found.bound == math.inf)
