"""The MILP of a project with interest, which chooses start times as well as modes."""

import math
from collections.abc import Sequence

import cvxpy as cp
import numpy as np

from tcqlib.decoders.earliest import Decoder
from tcqlib.decoders.listed import listed_front, point_of
from tcqlib.exact import highs
from tcqlib.exact.closure import Closure
from tcqlib.exact.network import Network
from tcqlib.exact.program import Outcome, Program, Question
from tcqlib.exact.seeds import weighted_choices
from tcqlib.exact.stated import Statement, grouping, link_rules
from tcqlib.model.cycles import block_numbers
from tcqlib.model.errors import ProjectError
from tcqlib.model.front import Front
from tcqlib.model.limits import Limits
from tcqlib.run import Run

MOST_TICKS = 100_000
WAITING_PAYS = (
    "Interest on savings can outrun the indirect cost, so that waiting keeps lowering the cost. "
    "Give a deadline."
)


class InterestProgram(Program):
    """Times are counted back from the project's end, which makes the interest linear.

    An activity starts `lead` before the end. Each mode has a copy of it that is 0 unless the mode
    is chosen, and the interest is Σ (cost - first mode's cost) × rate × copy. Leads are whole ticks
    of the project's time. A plan is a table of parts.
    """

    def __init__(self, network: Network, run: Run) -> None:
        super().__init__(network, run)
        self.decoder, scaled = Decoder(run.project), network.scaled
        options, count = np.vstack([task.options for task in network.tasks]), len(network.tasks)
        self.owner = owner = np.arange(count).repeat(scaled.mode_counts)
        per_tick = run.project.interest_rate / scaled.scales[0]
        self.interest = (options[:, 1] - options[scaled.first_mode[owner], 1]) * per_tick
        closure = Closure.of(network)
        savings = -np.minimum.reduceat(self.interest, scaled.first_mode[:-1])
        self._set_ranges(closure, savings)

        owns, self.chosen = grouping(owner, count), cp.Variable(len(options), boolean=True)
        self.lead, copy = cp.Variable(count, integer=True), cp.Variable(len(options), nonneg=True)
        time, length = cp.Variable(nonneg=True), (owns * options[:, 0]) @ self.chosen
        self.horizon = cp.Parameter(nonneg=True)
        before, after = closure.lag[-2, :-2:2], closure.lag[1:-2:2, -1]
        least_lead = np.maximum(options[:, 0] + after[owner], closure.lag[:-2:2, -1][owner])
        rules = [
            owns @ self.chosen == 1,
            owns @ copy == self.lead,
            copy >= cp.multiply(least_lead, self.chosen),
            copy <= cp.multiply(self.horizon - before[owner], self.chosen),
            self.lead <= time,
            *link_rules(network.arcs, network.arcs[:, 2], -self.lead, length - self.lead),
        ]
        if savings.sum() > network.rate:  # the end must not be put off past the last finish
            last = cp.Variable(count, boolean=True)
            rules += [
                cp.sum(last) == 1,
                last <= (after == 0),
                self.lead - length <= self.horizon * (1 - last),
            ]
        cost = options[:, 1] @ self.chosen + network.rate * time + self.interest @ copy
        self.statement = Statement(cp.hstack([time, cost, options[:, 2] @ self.chosen]), rules)

    def _set_ranges(self, closure: Closure, savings: np.ndarray) -> None:
        """Unless waiting pays, no best schedule is longer than all durations and lags together."""
        network, deadline = self.network, self.network.ceilings(self.run.limits)[0]
        block = block_numbers(closure.blocks)
        tails, heads = block[network.arcs[:, :2] // 2].T
        final = np.setdiff1d(block, tails[tails != heads])
        # A wait earns on everything before it, which is at most all but one final block.
        waiting_pays = savings.sum() - np.bincount(block, savings)[final].min() > network.rate
        longest = network.duration_ranges()[:, 1].sum()
        horizon = longest + (len(savings) - 1) * np.abs(network.arcs[:, 2]).max(initial=0)
        if waiting_pays and self.run.limits.deadline is None:
            self.caveat = WAITING_PAYS
        elif waiting_pays:
            horizon = max(horizon, deadline)
        if horizon > MOST_TICKS:
            raise ProjectError(
                f"with interest, start times run over {horizon:,} steps of the finest duration or "
                f"lag, and the limit is {MOST_TICKS:,}. Round durations and lags, or shorten the "
                "deadline."
            )
        dearest = np.maximum.reduceat(self.interest, network.scaled.first_mode[:-1]).sum()
        _, cost, loss = network.most()
        self.most = np.array([horizon, cost + (network.rate + dearest) * horizon + 1, loss], float)
        self.least = np.array([0, -math.inf if self.caveat else -savings.sum() * horizon, 0])

    def ceilings(self, limits: Limits | None = None) -> np.ndarray:
        ceilings = super().ceilings(limits)  # cost alone does not move in whole steps
        ceilings[1] = min(
            self.network.ceilings(limits or self.run.limits, whole=False)[1], self.most[1]
        )
        return ceilings

    def _minimise(self, question: Question) -> Outcome:
        self.horizon.value = max(question.ceilings[0], 0)
        problem = self.statement.problem(question.weights, question.ceilings, question.floors)
        noise = 1e-5 + 1e-10 * (question.weights @ self.most)
        for tolerance in (1e-7, 1e-9):
            found = highs.solve(problem, self.run, self.tick, question.ends, noise / 10, tolerance)
            if not found.values:
                break
            plan = self._plan(found.values[self.chosen.id], found.values[self.lead.id])
            values = self.network.point_values(point_of(self.run.project, plan))
            values[[0, 2]] = values[[0, 2]].round()
            if (values <= question.ceilings + 1e-6).all():
                unbounded = bool(
                    self.caveat and question.weights[1] and question.ceilings[0] >= self.most[0]
                )
                if (
                    proven := question.objective(values) <= found.bound + noise
                ) or tolerance < 1e-8:
                    return Outcome(
                        plan,
                        values,
                        -math.inf if unbounded else found.bound,
                        proven and not unbounded,
                    )
                if self.run.seconds >= question.ends or self.run.stop_reason:
                    return Outcome(plan, values, found.bound)
        beyond = bool(
            self.caveat
            and question.ceilings[0] >= self.most[0]
            and question.ceilings[1] < self.most[1]
        )
        return Outcome(
            bound=-math.inf if beyond else found.bound,
            proven=found.bound == math.inf and not beyond,
        )

    def _plan(self, chosen: np.ndarray, lead: np.ndarray) -> np.ndarray:
        """Activities whose timing costs nothing start as early as the others allow."""
        scaled, modes = self.network.scaled, np.flatnonzero(chosen > 0.5)
        start = np.rint(lead.max() - lead).astype(np.int64)
        last = (start + scaled.modes[modes, 0]).argmax()
        pinned = (self.interest[modes] > 0) | (
            (np.arange(len(modes)) == last) & (self.interest[modes] < 0).any()
        )
        return self.decoder.parts(modes - scaled.first_mode[:-1], start * pinned)

    def front(
        self, plans: Sequence[np.ndarray], *, complete: bool = False, note: str = ""
    ) -> Front:
        return listed_front(self.run.project, plans, self.run.limits, complete=complete, note=note)

    def quick_plans(self) -> list[np.ndarray]:
        choices = np.unique(weighted_choices(self.network.scaled), axis=0)
        return [
            self.decoder.parts(choice) for choice in choices[self.decoder.evaluate(choices)[1] == 0]
        ]
