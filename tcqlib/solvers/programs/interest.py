"""The program of a project with interest, which chooses start times as well as modes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from tcqlib.decoders.earliest import Decoder
from tcqlib.decoders.listed import exact_point, listed_front
from tcqlib.model.arcs import ENDS, LAG
from tcqlib.model.cycles import block_numbers, blocks_in_order
from tcqlib.model.front import Front
from tcqlib.model.objectives import COST, DURATION, LOSS, MINIMISED, TIME
from tcqlib.model.scaling import exact
from tcqlib.network.closure import Closure
from tcqlib.network.seeds import weighted_choices
from tcqlib.network.tasks import Network
from tcqlib.network.units import Units
from tcqlib.solvers.programs.cpsat import IntegerProgram, Sum
from tcqlib.solvers.programs.interface import Outcome, Question
from tcqlib.solvers.run import Run

LONGEST_HORIZON = 2**40  # steps; CP-SAT adds up several of them in 64 bits
WAITING_PAYS = (
    "Interest on savings can outrun the indirect cost, so that waiting keeps lowering the cost. "
    "Give a deadline."
)


class InterestProgram(IntegerProgram):
    """Times are counted back from the project's end, which makes the interest linear.

    An activity starts `lead` before the end. Each mode has a copy of it that is 0 unless the mode
    is chosen, and the interest is Σ (cost - first mode's cost) × rate × copy. Time moves in steps
    of the start grid, and cost in steps so fine that they need Python's integers. A plan is a table
    of parts.
    """

    def __init__(self, network: Network, run: Run) -> None:
        super().__init__(network, run)
        self.decoder, scaled, coarse = Decoder(run.project), network.scaled, network.units
        self.first, grid = scaled.first_mode[:-1], scaled.start_grid
        # Steps of this program in one of the network's, for time and for cost.
        self.fine = int(coarse.step[TIME] * grid)
        interest = exact(run.project.interest_rate) / grid
        per_step = [Fraction(rate, self.fine) for rate in network.time_cost.rates]
        finer = math.lcm(*(amount.denominator for amount in [interest, *per_step]))
        self.units = Units(
            coarse.origin, (Fraction(1, grid), coarse.step[COST] / finer, coarse.step[LOSS])
        )
        self.time_cost = network.time_cost.converted(
            lambda time: time * self.fine, lambda rate: rate * finer // self.fine
        )
        rate = int(interest * finer)
        direct = network.options[:, COST].astype(object)
        self.interest = (direct - direct[self.first].repeat(scaled.mode_counts)) * rate
        self.options = network.options.astype(object) * np.array([self.fine, finer, 1], object)
        self._set_ranges()
        self._state()

    def _set_ranges(self) -> None:
        """Unless waiting pays, no best schedule is longer than all durations and lags together."""
        arcs, limits = self.network.arcs, self.run.limits
        savings = -np.minimum.reduceat(self.interest, self.first)
        blocks = blocks_in_order(len(savings), arcs)
        tails, heads = block_numbers(blocks)[arcs[:, ENDS] // 2].T
        final = np.setdiff1d(np.arange(len(blocks)), tails[tails != heads])
        # A wait earns on everything before it, which is at most all but one final block.
        earned = savings.sum() - min(savings[blocks[b]].sum() for b in final)
        longest, cost, loss = np.maximum.reduceat(self.options, self.first).sum(axis=0)
        horizon = (
            longest + (len(savings) - 1) * int(np.abs(arcs[:, LAG]).max(initial=0)) * self.fine
        )
        time_cost = self.time_cost
        if earned > time_cost.rate:
            horizon = max(horizon, *time_cost.times)
        if earned > time_cost.rate + time_cost.late_rate:
            latest = math.inf if limits.deadline is None else self.units.most_steps(0, limits)
            if latest > LONGEST_HORIZON:
                self.caveat, horizon = WAITING_PAYS, horizon + 1
            else:
                horizon = max(horizon, latest)
        dearest = np.maximum.reduceat(self.interest, self.first).sum()
        self.most = np.array([horizon, cost + time_cost(horizon) + dearest * horizon, loss], object)
        self.least = np.array([0, -savings.sum() * horizon, 0], object)

    def _state(self) -> None:
        model, network, horizon = self.model, self.network, self.most[TIME]
        time, *leads = (model.new_int_var(0, horizon, "") for _ in range(1 + len(self.modes)))
        copies = [model.new_int_var(0, horizon, "") for _ in self.chosen]
        before, least_lead = self._distances()
        events = []  # as times before the end
        for i, (own, lead) in enumerate(zip(self.modes, leads, strict=True)):
            events += [lead, lead - self.follows(own, self.options[:, DURATION])]
            model.add(sum(copies[own]) == lead)
            model.add(lead + before[i] <= time)
            for k in range(own.start, own.stop):
                model.add(copies[k] >= least_lead[k] * self.chosen[k])
                model.add(copies[k] + before[i] * self.chosen[k] <= horizon * self.chosen[k])
        for tail, head, lag in network.arcs.tolist():
            model.add(events[tail] >= events[head] + lag * self.fine)
        if (self.interest < 0).any():  # the end must not be put off past the last finish
            model.add_min_equality(0, events[1::2])
        elapsed, self.timing = Sum.of([1], [time], horizon), leads
        cost = Sum.of(self.options[:, COST], self.chosen) + Sum.of(self.interest, copies, horizon)
        loss = Sum.of(self.options[:, LOSS], self.chosen)
        self.totals = [elapsed, cost + self.cost_of_time(time, horizon), loss]

    def _distances(self) -> tuple[list[int], list[int]]:
        """The least time before each activity, and from its start to the end in each mode."""
        counts, duration = self.network.scaled.mode_counts, self.network.options[:, DURATION]
        before = lead = after = 0 * counts
        if Closure.fits(self.network):
            lag = Closure.of(self.network).lag
            before, lead, after = lag[-2, :-2:2], lag[:-2:2, -1], lag[1:-2:2, -1]
        least_lead = np.maximum(duration + after.repeat(counts), lead.repeat(counts))
        return (before * self.fine).tolist(), (least_lead * self.fine).tolist()

    def answer(self, question: Question) -> Outcome:
        """Where waiting pays without end, a longer schedule may be cheaper than any here."""
        outcome = super().answer(question)
        weights, ceilings = question.weights, question.ceilings
        if not self.caveat or ceilings[TIME] < self.most[TIME]:
            return outcome
        fastest = outcome.found and not (weights[COST] or weights[LOSS])
        if weights[COST] or (ceilings[COST] < self.most[COST] and not fastest):
            return replace(outcome, bound=-math.inf, proven=False)
        return outcome

    def decoded(self, choice: np.ndarray, timing: np.ndarray) -> Outcome:
        """Activities whose timing costs nothing start as early as the others allow."""
        modes, start = self.first + choice, timing.max() - timing
        pinned = self.interest[modes] > 0
        pinned[(start + self.options[modes, DURATION]).argmax()] |= (self.interest[modes] < 0).any()
        plan = self.decoder.parts(choice, start * pinned, self.network.scaled.start_grid)
        point = exact_point(self.run.project, plan) * MINIMISED - self.units.origin
        return Outcome(plan, point // self.units.step)

    def front(
        self, plans: Sequence[np.ndarray], *, complete: bool = False, note: str = ""
    ) -> Front:
        return listed_front(self.run.project, plans, self.run.limits, complete=complete, note=note)

    def quick_plans(self) -> list[np.ndarray]:
        choices = np.unique(weighted_choices(self.network.scaled), axis=0)
        feasible = choices[self.decoder.evaluate(choices)[1] == 0]
        return [self.decoder.parts(choice) for choice in feasible]
