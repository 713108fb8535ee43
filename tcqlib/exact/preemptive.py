"""The linear MILP of a project whose activities may be interrupted."""

import math
from collections.abc import Sequence

import cvxpy as cp
import numpy as np

from tcqlib.decoders.listed import listed_front, point_of, schedule_of
from tcqlib.decoders.parts import PartsDecoder
from tcqlib.exact import highs
from tcqlib.exact.network import Network
from tcqlib.exact.program import Outcome, Program, Question
from tcqlib.exact.seeds import weighted_choices
from tcqlib.exact.stated import Statement, choice_rules, grouping, link_rules
from tcqlib.model.front import Front
from tcqlib.model.schedule import Schedule
from tcqlib.run import Run

SPAN = 1000  # the solver sees each objective on this range, and weights of up to this
GAP, NOISE = 1e-4, 1e-2  # on the solver's objective, of up to SPAN²
# Each try sets the solver's tolerance, and pulls the ceilings in by a share of their range.
TRIES = ((1e-7, 0), (1e-9, 0), (1e-9, 1e-9), (1e-8, 1e-7))


class PartsProgram(Program):
    """The order of an activity's parts changes nothing, so the model only counts them.

    Mode k of an activity does the share y of its work in n parts:
    Σ y = 1,  Σ n <= max_interruptions + 1,  n × min_run / duration <= y <= n.
    The activity spans Σ duration × y plus its idle time, which is at most max_gap × (Σ n - 1).
    A plan is a table of parts.
    """

    whole = False
    noise = NOISE

    def __init__(self, network: Network, run: Run) -> None:
        super().__init__(network, run)
        self.padding = float(run.deviations[0])
        self.decoder = decoder = PartsDecoder(run.project, self.padding)
        options, count = np.vstack([task.options for task in network.tasks]), len(network.tasks)
        self.owner = np.arange(count).repeat(network.scaled.mode_counts)
        self.share = cp.Variable(len(options), nonneg=True)
        self.count = cp.Variable(len(options), integer=True)

        per_period = network.scaled.scales[0] / network.unit[0]
        extra = (decoder.horizon * per_period - network.most()[0]) * np.array([1, network.rate, 0])
        margins, most_margins = self.margins()
        self.most = network.most() + np.maximum(extra, 0) + most_margins
        self.step = np.maximum(self.most, 1) / SPAN
        time = cp.Variable(nonneg=True)
        cost = options[:, 1] @ self.share + network.rate * self.step[0] * time + margins[0]
        loss = options[:, 2] @ self.share + margins[1]
        totals = cp.hstack([time, cost / self.step[1], loss / self.step[2]])
        self.statement = Statement(totals, self._rules(time, per_period / self.step[0]))

    def margins(self) -> tuple[list, np.ndarray]:
        """What cost and loss carry beyond their means, and the most that adds to each objective."""
        return [0, 0], np.zeros(3)

    def _rules(self, time: cp.Variable, per_period: float) -> list[cp.Constraint]:
        decoder, network = self.decoder, self.network
        owns = grouping(self.owner, len(network.tasks))
        start, idle = (cp.Variable(len(network.tasks), nonneg=True) for _ in range(2))
        finish = start + (owns * (decoder.values[:, 0] * per_period)) @ self.share + idle
        parts = owns @ self.count
        # Padded lags imply other arcs than plain ones do.
        arcs, lags = (
            decoder.forward[:2]
            if self.padding
            else (network.arcs, network.arcs[:, 2] * network.unit[0] / network.scaled.scales[0])
        )
        rules = [
            owns @ self.share == 1,
            parts <= decoder.most_parts,
            self.share <= self.count,
            self.share >= cp.multiply(decoder.least_share, self.count),
            idle <= cp.multiply(decoder.max_gap * per_period, parts - 1),
            finish <= time,
            *link_rules(arcs, lags * per_period, start, finish),
            *choice_rules(self.run.project._resources, self.count),
        ]
        if (alone := np.flatnonzero(decoder.least_share >= 1)).size:
            others = cp.multiply(decoder.most_parts[self.owner[alone]] - 1, 1 - self.count[alone])
            rules.append(parts[self.owner[alone]] <= 1 + others)
        return rules

    def _solve(self, problem: cp.Problem, ends: float, tolerance: float) -> highs.Solution:
        return highs.solve(problem, self.run, self.tick, ends, GAP, tolerance)

    def _minimise(self, question: Question) -> Outcome:
        factor = SPAN / (question.weights * self.step).max()
        floors = None if question.floors is None else question.floors / self.step
        bound = -math.inf
        for attempt, (tolerance, margin) in enumerate(TRIES):
            ceilings = question.ceilings - margin * self.most * (question.ceilings < self.most)
            problem = self.statement.problem(
                factor * question.weights * self.step, ceilings / self.step, floors
            )
            found = self._solve(problem, question.ends, tolerance)
            bound = bound if attempt else found.bound / factor
            if not found.values:
                break
            if (plan := self.plan_of(found.values)) is not None:
                point = self.point(plan)
                values = self.network.point_values(point)
                if (
                    self.run.limits.admit(point)
                    and (values <= question.ceilings + 1e-3 * self.step).all()
                ):
                    return Outcome(
                        plan,
                        values,
                        bound,
                        question.objective(values) <= bound + self.noise / factor,
                    )
        return Outcome(bound=bound, proven=bound == math.inf)

    def plan_of(self, values: dict[int, np.ndarray]) -> np.ndarray | None:
        """Deal each mode's share out evenly to its parts, and decode them."""
        counts, first = np.rint(values[self.count.id]).astype(int), self.decoder.first_mode
        wanted = np.where(values[self.share.id] > 1e-10, values[self.share.id], 0)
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

    def point(self, plan: np.ndarray) -> np.ndarray:
        return point_of(self.run.project, plan)

    def schedule(self, plan: np.ndarray) -> Schedule:
        return schedule_of(self.run.project, plan, padding=self.padding)

    def front(
        self, plans: Sequence[np.ndarray], *, complete: bool = False, note: str = ""
    ) -> Front:
        note = f"A sample of a continuous front. {note}".strip()
        return listed_front(self.run.project, plans, self.run.limits, note=note)

    def quick_plans(self) -> list[np.ndarray]:
        choices = np.unique(weighted_choices(self.network.scaled), axis=0)
        choices = choices[
            self.run.project._resources.excess(self.decoder.first_mode[:-1] + choices) == 0
        ]
        plans = (self._decoded(modes, np.ones(modes.shape)) for modes in choices[:, :, None])
        return [plan for plan in plans if plan is not None]
