"""The linear MILP of a project whose activities may be interrupted.

The problem is that of Tavana et al. (2014), whose own model is not linear. docs/papers.md lists
where we depart from it.
"""

import math
import operator
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import cast

import cvxpy as cp
import numpy as np

from tcqlib.arithmetic.arcs import LAG
from tcqlib.arithmetic.dominance import well_spread
from tcqlib.arithmetic.objectives import COST, DURATION, LOSS, SUMMED, TIME, only
from tcqlib.arithmetic.windows import Windows
from tcqlib.model.features import Feature
from tcqlib.model.front import Front
from tcqlib.model.internal import inner
from tcqlib.model.limits import FLOAT_NOISE, Limits, tolerances
from tcqlib.model.schedule import Schedule, promises_of
from tcqlib.network.seeds import weighted_choices
from tcqlib.network.tasks import Network
from tcqlib.schedules.listed import FINISH, listed_front, overspends, schedule_of
from tcqlib.schedules.parts import PartsDecoder
from tcqlib.solvers.budget import Budget
from tcqlib.solvers.programs import trust
from tcqlib.solvers.programs.floating import (
    FloatingProgram,
    Shares,
    choice_rules,
    cost_of_time,
    grouping,
    link_rules,
    window_rules,
)
from tcqlib.solvers.programs.interface import Outcome, Query
from tcqlib.solvers.programs.matrix import Matrix
from tcqlib.solvers.programs.modes import ModeProgram
from tcqlib.solvers.question import Question

SPAN = 1000  # the solver sees each objective on this range, and weights of up to this
# Where the solver's plan is a hair over a limit, it is asked again, with the same parts, for limits
# that are moved: first by multiples of their tolerances, then inwards by a share of their range.
AIMS: tuple[tuple[tuple[float, ...], float], ...] = (
    ((0, 0, 0), 0),
    ((0.4, -2, 0.9), 0),
    ((-2, 0, 0.9), 0),
    ((-2, -2, -2), 0),
    ((0, 0, 0), 1e-9),
    ((0, 0, 0), 1e-7),
)
QUICK_PARTS = 8000  # in all the quick plans together
ROUNDS = 8  # of exclusion, where no activity can be interrupted


class PartsProgram(FloatingProgram):
    """The order of an activity's parts changes nothing, so the model only counts them.

    Mode k of an activity does the share y of its work in n parts:
    Σ y = 1,  Σ n <= max_interruptions + 1,  n × min_run / duration <= y <= n.
    The activity spans Σ duration × y plus its idle time, which is at most max_gap × (Σ n - 1).
    A plan is a table of parts.
    """

    whole = False
    tolerance = 1e-9
    precision = 1e-7
    tie = 1e-9  # mixed plans whose values agree this far are a tie
    aims = AIMS

    def __init__(self, network: Network, question: Question, budget: Budget) -> None:
        super().__init__(network, question, budget)
        self.padding = float(question.deviations[TIME])
        self.decoder = decoder = PartsDecoder(question.project, self.padding)
        options = network.options
        count = len(network.tasks)
        self.mixes = question.has(Feature.PREEMPTION)
        self.owner = np.arange(count).repeat(network.scaled.mode_counts)
        self.share = cp.Variable(len(options), nonneg=True)
        self.count = cp.Variable(len(options), integer=True)

        per_period = network.scaled.scales[TIME] / network.unit[TIME]
        horizon = max(decoder.horizon * per_period, network.most()[TIME])
        margins, most_margins = self.margins()
        self.most = network.most(horizon) + most_margins
        self.trusted = (
            trust.coarsening(
                np.vstack([options, only(COST, max(self.time_cost.rates), self.width)]), self.most
            )
            == 1
        )
        self.trusted[SUMMED] &= not self.cones
        self.divisor = divisor = np.maximum(self.most, 1) / SPAN
        time = cp.Variable(nonneg=True)
        tick = divisor[TIME]
        of_time, rules = cost_of_time(
            self.time_cost.converted(lambda t: t / tick, lambda rate: rate * tick), time, SPAN
        )
        cost = options[:, COST] @ self.share + of_time + margins[0]
        others = [options[:, k] @ self.share + margins[k - 1] for k in range(LOSS, self.width)]
        totals = cp.hstack([time, *map(operator.truediv, [cost, *others], divisor[SUMMED])])
        self.state(totals, self._rules(time, per_period / tick) + rules)
        # In steps: how far a limit reaches beyond its number, with the noise of a plan's values.
        ends = [
            [self.units.value(k, count) for count in (0, self.most[k])] for k in range(self.width)
        ]
        noise = FLOAT_NOISE * np.abs(ends).max(axis=1)
        self.leeway = (noise + tolerances(0 * noise, self.units.signs)) / np.array(
            self.units.step, float
        )

    def objective_divisor(self, query: Query) -> float:
        return (query.weights * self.divisor).max() / SPAN

    def _steps_within(self, column: int, limits: Limits) -> float:
        return float(self.units.count(column, cast(float, limits.values[column])))

    def slack(self, query: Query) -> float:
        """Return a proof's precision: at most half a step, for one objective in whole modes."""
        slack = self.precision * max(self.span(query.weights), 1)
        alone = query.floors is None and np.count_nonzero(query.weights) == 1
        return min(slack, 0.5) if alone and not self.mixes else slack

    def gap(self, query: Query) -> float:
        return self.slack(query) / 100

    def margins(self) -> tuple[list, np.ndarray]:
        """What cost and loss carry beyond their means, and the most that adds to each objective."""
        return [0] * (self.width - 1), np.zeros(self.width)

    def _rules(self, time: cp.Variable, per_period: float) -> list[cp.Constraint]:
        decoder = self.decoder
        network = self.network
        owns = grouping(self.owner, len(network.tasks))
        start, idle = (cp.Variable(len(network.tasks), nonneg=True) for _ in range(2))
        finish = start + (owns * (decoder.values[:, DURATION] * per_period)) @ self.share + idle
        parts = owns @ self.count
        # Padded lags imply other arcs than plain ones do.
        arcs, lags = (
            decoder.forward[:2]
            if self.padding
            else (
                network.arcs,
                network.arcs[:, LAG] * network.unit[TIME] / network.scaled.scales[TIME],
            )
        )
        windows = Windows(decoder.windows.release * per_period, decoder.windows.due * per_period)
        rules = [
            owns @ self.share == 1,
            parts <= decoder.most_parts,
            self.share <= self.count,
            self.share >= cp.multiply(decoder.least_share, self.count),
            idle <= cp.multiply(decoder.max_gap * per_period, parts - 1),
            finish <= time,
            *link_rules(arcs, lags * per_period, start, finish),
            *window_rules(windows, SPAN, start, finish),
            *self._resource_rules(),
        ]
        if (alone := np.flatnonzero(decoder.least_share >= 1)).size:
            others = cp.multiply(decoder.most_parts[self.owner[alone]] - 1, 1 - self.count[alone])
            rules.append(parts[self.owner[alone]] <= 1 + others)
        return rules

    def _resource_rules(self) -> list[cp.Constraint]:
        resources = inner(self.question.project).resources
        if not self.mixes:
            return choice_rules(resources, self.count)
        if not resources.stock.size:
            return []
        size = np.maximum(resources.stock, 1)
        return [(resources.spend / size).T @ self.share <= resources.stock / size]

    def answer(self, query: Query) -> Outcome:
        """Loosening a row that is not trusted may leave the bound short of a proof.

        A second solve on the tight limits may then close the gap, but alone it proves nothing.
        """
        safe = self._within(np.where(self.trusted, trust.TIGHT, trust.LOOSE), query)
        if safe.proven or self.trusted.all() or not query.clock.seconds_left:
            return safe
        tight = self._within(trust.TIGHT, query)
        both = safe.joined(tight, query)
        agree = tight.found and tight.bound <= query.objective(both.values)
        return both if tight.proven and agree else replace(both, bound=safe.bound, proven=False)

    def _within(self, doubt: Shares, query: Query) -> Outcome:
        loose = self.matrix(query, query.ceilings + self.leeway + doubt * self.most)
        if not self.mixes:
            best = self.by_exclusion(loose, query, ROUNDS, doubt)
            if best.proven or best.found:
                return best
            # Many plans lie a hair over a limit. Look behind them.
            margin = np.where(query.ceilings < self.most, 10 * trust.LOOSE * self.most, 0.0)
            return best.joined(self._try(query.ceilings - margin, None, query), query)
        found = self.verdict(loose, query, doubt)
        best = Outcome(bound=found.bound, proven=found.bound == math.inf)
        if found.x is None:
            return best
        for plan in self._landings(loose, found.x, query):
            best = best.joined(plan, query)
            if best.found and self._reaches(best, query):
                return replace(best, proven=True)
            if plan.found and np.max(doubt) > trust.TIGHT:
                break  # no other plan of these parts would reach a bound that loose
        return best

    def _landings(self, loose: Matrix, x: np.ndarray, query: Query) -> Iterator[Outcome]:
        """Tries at a plan within the true limits, from the point that the loosened ones gave."""
        ceilings = query.ceilings
        limited = query.ceilings < self.most
        first = self.judged(loose, x, query)
        if first.found and (first.values <= ceilings).all():
            yield first
        last_step = replace(query, clock=query.clock.extended())
        for tolerances_out, share in self.aims:
            # An impact is aimed at as cost is, and a score as quality is.
            like = [TIME, *np.where(self.units.signs[SUMMED] > 0, COST, LOSS)]
            aim = ceilings + limited * (
                self.leeway * np.take(tolerances_out, like) - share * self.most
            )
            yield self._try(aim, x, last_step)
        yield first
        yield self._try(aim, None, query)
        if not self.question.has(Feature.CONFIDENCE) and query.clock.seconds_left:
            yield self._unmixed(query)

    def _unmixed(self, query: Query) -> Outcome:
        """The best plan of whole activities, which integers find however tight the limits are."""
        whole = ModeProgram(self.network, self.question, self.budget)
        ceilings = np.floor(query.ceilings + self.leeway).astype(np.int64)
        ceilings = np.minimum(ceilings, whole.ceilings())
        outcome = whole.answer(replace(query, ceilings=ceilings))
        if not outcome.found:
            return Outcome()
        return Outcome(whole.decoder.parts(outcome.plan), outcome.values.astype(float))

    def _try(self, aim: np.ndarray, parts_of: np.ndarray | None, query: Query) -> Outcome:
        if not query.clock.seconds_left:
            return Outcome()
        matrix = self.matrix(query, aim)
        matrix = matrix if parts_of is None else matrix.with_integers_of(parts_of)
        x = self.verdict(matrix, query).x
        return Outcome() if x is None else self.judged(matrix, x, query)

    def _reaches(self, outcome: Outcome, query: Query) -> bool:
        """A range that dwarfs the answer leaves too few of its digits certain to call it proven."""
        doubt = query.objective(outcome.values) - outcome.bound
        if query.floors is None and len(columns := np.flatnonzero(query.weights)) == 1:
            k = int(columns[0])
            size = abs(self.units.value(k, outcome.values[k]) / self.units.step[k])
            if outcome.values[k] <= self.least[k]:
                return True
            if doubt > max(0.5, 10 * self.precision * size):
                return False
        return doubt < self.slack(query)

    def judged(self, matrix: Matrix, x: np.ndarray, query: Query) -> Outcome:
        counts = np.rint(matrix.value(self.count, x)).astype(int)
        plan = self._plan_of(counts, matrix.value(self.share, x) if self.mixes else counts)
        if plan is None or not self.question.limits.admit(self.point(plan)):
            return Outcome()
        if overspends(self.question.project, plan):
            return Outcome()
        values = self._values(plan)
        sizes = np.abs(
            [self.units.value(k, values[k]) / self.units.step[k] for k in range(self.width)]
        )
        tie = self.tie if self.mixes else 0.0
        noise = self.leeway + tie * np.minimum(sizes, self.most)
        return Outcome(plan, values) if (values <= query.ceilings + noise).all() else Outcome()

    def _values(self, plan: np.ndarray) -> np.ndarray:
        """Return a plan's values from its shares. Large totals have too few digits for a step."""
        shares = inner(self._draft(plan)).mode_shares
        time = float(self.units.count(TIME, plan[:, FINISH].max()))
        values = shares @ self.network.options + self.margins_in_steps(shares)
        return np.array([time, values[COST] + self.time_cost(time), *values[LOSS:]])

    def margins_in_steps(self, shares: np.ndarray) -> np.ndarray:
        return np.zeros(self.width)

    def _plan_of(self, counts: np.ndarray, wanted: np.ndarray) -> np.ndarray | None:
        """Deal each mode's share out evenly to its parts, and decode them."""
        wanted = np.where(wanted > 1e-13, wanted, 0)
        first = self.decoder.first_mode
        if not self.mixes and inner(self.question.project).resources.excess(
            np.flatnonzero(counts)[None]
        ):
            return None
        modes = np.full((len(first) - 1, self.decoder.most_parts.max()), -1)
        shares = np.zeros(modes.shape)
        for i in range(len(modes)):
            part_counts = counts[first[i] : first[i + 1]].copy()
            work = wanted[first[i] : first[i + 1]]
            main = work.argmax()
            if self.decoder.least_share[first[i] + main] == 0:  # no need for parts without work
                part_counts[main] += part_counts[work == 0].sum()
                part_counts[work == 0] = 0
            chosen = np.arange(len(part_counts)).repeat(part_counts)
            modes[i, : len(chosen)] = chosen
            shares[i, : len(chosen)] = work[chosen] / part_counts[chosen]
        _, overrun = self.decoder.evaluate(modes[None], shares[None])
        return None if overrun[0] else self.decoder.parts(modes, shares)

    def _draft(self, plan: np.ndarray) -> Schedule:
        return schedule_of(self.question.project, plan, floats=False, padding=self.padding)

    def point(self, plan: np.ndarray) -> np.ndarray:
        return promises_of(self._draft(plan), self.question.deviations)

    def schedule(self, plan: np.ndarray) -> Schedule:
        return schedule_of(self.question.project, plan, padding=self.padding)

    def front(
        self, plans: Sequence[np.ndarray], *, complete: bool = False, note: str = ""
    ) -> Front:
        if self.mixes:
            note = f"A sample of a continuous front. {note}"
        note = note.strip()
        return listed_front(
            self.question.project,
            plans,
            self.question.limits,
            note=note,
            deviations=self.question.deviations,
        )

    def quick_plans(self) -> list[np.ndarray]:
        """Tables of parts are slow to build and price, so a large project gets only a few."""
        choices = np.unique(weighted_choices(self.network.scaled), axis=0)
        points, overrun = self.decoder.evaluate(choices[..., None], np.ones((*choices.shape, 1)))
        broken = overrun + inner(self.question.project).resources.excess(
            self.decoder.first_mode[:-1] + choices
        )
        ceilings = self.question.limits.ceilings
        within = (points * self.units.signs <= ceilings + FLOAT_NOISE * np.abs(ceilings)).all(
            axis=1
        )
        rows = np.flatnonzero(within & (broken == 0))
        rows = rows[
            well_spread(points[rows] * self.units.signs, max(QUICK_PARTS // choices.shape[1], 3))
        ]
        return [self.decoder.parts(modes, np.ones(modes.shape)) for modes in choices[rows, :, None]]
