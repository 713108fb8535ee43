"""The linear MILP of a project whose activities may be interrupted."""

import math
from collections.abc import Sequence

import cvxpy as cp
import numpy as np

from tcqlib.decoders.listed import listed_front, point_of
from tcqlib.decoders.parts import PartsDecoder
from tcqlib.exact import highs
from tcqlib.exact.milp import grouping, link_rules
from tcqlib.exact.network import Network
from tcqlib.exact.program import Outcome, Program
from tcqlib.exact.seeds import weighted_choices
from tcqlib.model.front import Front
from tcqlib.run import Run

GAP = 1e-5
# Each try sets the solver's tolerance and pulls the ceilings in by a share of their range.
TRIES = ((1e-7, 0), (1e-9, 0), (1e-9, 1e-8))


class PartsProgram(Program):
    """The order of an activity's parts changes nothing, so the model only counts them.

    Mode k of an activity does the share y of its work in n parts:
    Σ y = 1,  Σ n <= max_interruptions + 1,  n × min_run / duration <= y <= n.
    The activity spans Σ duration × y plus its idle time, which is at most max_gap × (Σ n - 1).
    A plan is a table of parts.
    """

    whole = False

    def __init__(self, network: Network, run: Run) -> None:
        super().__init__(network, run)
        self.decoder = decoder = PartsDecoder(run.project)
        self.most = network.most().astype(float)
        options, count = np.vstack([task.options for task in network.tasks]), len(network.tasks)
        self.owner = np.arange(count).repeat(network.scaled.mode_counts)
        owns = grouping(self.owner, count)
        self.share = cp.Variable(len(options), nonneg=True)
        self.count = cp.Variable(len(options), integer=True)
        start, idle = cp.Variable(count, nonneg=True), cp.Variable(count, nonneg=True)
        time, parts = cp.Variable(nonneg=True), owns @ self.count
        finish = start + (owns * options[:, 0]) @ self.share + idle
        max_gap = decoder.max_gap * network.scaled.scales[0] / network.unit[0]
        cost = options[:, 1] @ self.share + network.rate * time
        self.totals = cp.hstack([time, cost, options[:, 2] @ self.share])
        self.rules = [
            owns @ self.share == 1,
            parts <= decoder.most_parts,
            self.share <= self.count,
            self.share >= cp.multiply(decoder.least_share, self.count),
            idle <= cp.multiply(max_gap, parts - 1),
            finish <= time,
            *link_rules(network.arcs, start, finish),
        ]
        if (alone := np.flatnonzero(decoder.least_share >= 1)).size:
            others = cp.multiply(decoder.most_parts[self.owner[alone]] - 1, 1 - self.count[alone])
            self.rules.append(parts[self.owner[alone]] <= 1 + others)
        self.weights, self.ceilings = cp.Parameter(3), cp.Parameter(3)
        limited = [*self.rules, self.totals <= self.ceilings]
        self.problem = cp.Problem(cp.Minimize(self.weights @ self.totals), limited)

    def _minimise(self, weights: np.ndarray, ceilings: np.ndarray, seconds: float) -> Outcome:
        self.weights.value, ends = weights, self.run.seconds + seconds
        bound = None
        for tolerance, margin in TRIES:
            self.ceilings.value = np.where(
                ceilings < self.most, ceilings - margin * self.most, ceilings
            )
            left = max(0, ends - self.run.seconds)
            found = highs.solve(self.problem, self.run, self.tick, left, GAP, tolerance)
            bound = found.bound if bound is None else bound
            if not found.values:
                break
            if (plan := self.plan_of(found.values)) is not None:
                point = point_of(self.run.project, plan)
                values = self.network.point_values(point)
                if self.run.limits.admit(point) and (values <= ceilings + 1e-6 * self.most).all():
                    noise = 10 * GAP + 1e-8 * (weights @ self.most)
                    return Outcome(plan, values, bound, bool(weights @ values <= bound + noise))
        assert bound is not None
        return Outcome(bound=bound, proven=bound == math.inf)

    def plan_of(self, values: dict[int, np.ndarray]) -> np.ndarray | None:
        """Deal each mode's share out evenly to its parts, and decode them."""
        counts, first = np.rint(values[self.count.id]).astype(int), self.decoder.first_mode
        wanted = np.where(values[self.share.id] > 1e-12, values[self.share.id], 0)
        modes = np.full((len(first) - 1, self.decoder.most_parts.max()), -1)
        shares = np.zeros(modes.shape)
        for i in range(len(modes)):
            own, work = counts[first[i] : first[i + 1]].copy(), wanted[first[i] : first[i + 1]]
            main = work.argmax()
            if self.decoder.least_share[first[i] + main] == 0:  # no need for parts without work
                own[main] += own[work == 0].sum()
                own[work == 0] = 0
            chosen = np.arange(len(own)).repeat(own)
            modes[i, : len(chosen)], shares[i, : len(chosen)] = chosen, work[chosen] / own[chosen]
        return self._decoded(modes, shares)

    def _decoded(self, modes: np.ndarray, shares: np.ndarray) -> np.ndarray | None:
        _, overrun = self.decoder.evaluate(modes[None], shares[None])
        return None if overrun[0] else self.decoder.parts(modes, shares)

    def front(
        self, plans: Sequence[np.ndarray], *, complete: bool = False, note: str = ""
    ) -> Front:
        note = f"A sample of a continuous front. {note}".strip()
        return listed_front(self.run.project, plans, self.run.limits, note=note)

    def quick_plans(self) -> list[np.ndarray]:
        choices = np.unique(weighted_choices(self.network.scaled), axis=0)[:, :, None]
        plans = (self._decoded(modes, np.ones(modes.shape)) for modes in choices)
        return [plan for plan in plans if plan is not None]
