"""The one program for any mix of preemption, resources, groups and interest."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from ortools.sat.python import cp_model

from tcqlib.arithmetic.arcs import LAG
from tcqlib.arithmetic.fractions import exact_time
from tcqlib.arithmetic.horizon import horizon
from tcqlib.arithmetic.objectives import COST, DURATION, LOSS, TIME
from tcqlib.model.front import Front
from tcqlib.model.grid import grid_in_words
from tcqlib.model.internal import inner
from tcqlib.network.repair import Repair
from tcqlib.network.seeds import weighted_choices
from tcqlib.network.tasks import Network
from tcqlib.schedules.listed import ACTIVITY, FINISH, START, modes_of, tables_of_parts
from tcqlib.schedules.retiming import retimed
from tcqlib.schedules.serial import SerialDecoder
from tcqlib.solvers.budget import Budget
from tcqlib.solvers.programs.cpsat import Sum, add_at_most
from tcqlib.solvers.programs.grid import GridProgram
from tcqlib.solvers.programs.interface import Outcome, Query
from tcqlib.solvers.question import Question

MOST_SUGGESTED = 20


@dataclass(frozen=True, eq=False)
class Piece:
    """One possible part in one mode. It does the share `work` / `whole` of its activity."""

    activity: int
    part: int
    mode: int  # among all of the project's
    used: cp_model.IntVar
    start: cp_model.IntVar
    work: cp_model.IntVar
    whole: int


class GeneralProgram(GridProgram):
    """An activity has a row of parts, each absent or in one mode, with lengths in whole steps.

    A part of length t does the share t / duration of the work, and the shares add up to 1. Stocks,
    interest and objectives accrue by share. Only a running part holds renewable resources.
    """

    def __init__(
        self, network: Network, question: Question, budget: Budget, finer: int = 1
    ) -> None:
        """`finer` divides the steps of all objectives, but none of time below a `finer`th."""
        activities = question.project.activities
        scaled = network.scaled
        self.resources = inner(question.project).resources
        grid = scaled.start_grid
        grid *= max(finer // grid, 1)
        per_tick = grid // scaled.scales.item(TIME)
        self.duration = scaled.modes[:, DURATION] * per_tick
        self.lags = scaled.arcs[:, LAG] * per_tick
        splits = np.array([a.max_interruptions > 0 for a in activities])[self.resources.owner]
        self.wholes = np.where(splits, np.maximum(self.duration, 1), 1).tolist()
        self.shares = math.lcm(*self.wholes)
        super().__init__(network, question, budget, grid, self.shares * finer)
        if splits.any():
            step = grid_in_words(grid)
            self.scope = f"That is among schedules whose parts begin and end on {step}."
        self.branches_on_order = grid > 1
        self.adjust_times()
        longest = np.maximum.reduceat(self.duration, self.first)
        latest = horizon(longest, self.lags, scaled.pausing, self.windows.release)
        self.set_ranges(int(latest), self.savings.sum())
        self.time = self.model.new_int_var(0, self.most[TIME], "")
        self.pieces = list[Piece]()
        self.intervals: list[cp_model.IntervalVar] = []
        self.events: list[cp_model.IntVar] = []
        self.totals = []

    def adjust_times(self) -> None:
        """A chance to change `duration` and `lags`."""

    def answer(self, query: Query) -> Outcome:
        """A large model takes seconds to state, so it is stated here, on the clock."""
        for i in range(len(self.events) // 2, len(self.modes)):
            if not query.clock.seconds_left:
                return Outcome()
            self.events += self._activity(i)
        if not self.totals:
            self.state_the_rest()
        return super().answer(query)

    def state_the_rest(self) -> None:
        model = self.model
        latest = self.most[TIME]
        events = self.events
        model.add_max_equality(self.time, events[1::2])
        for (tail, head, _), lag in zip(
            self.network.scaled.arcs.tolist(), self.lags.tolist(), strict=True
        ):
            model.add(events[head] >= events[tail] + lag)
        self.keep_to_windows(self.windows, events, latest)
        self._limit_resources()
        cost = self._by_share(self.options[:, COST]) + self.cost_of_time(self.time, latest)
        others = map(self._by_share, self.options.T[LOSS:])
        self.totals = [Sum.of([1], [self.time], latest), cost + self._interest(), *others]
        self.timing = [v for piece in self.pieces for v in (piece.used, piece.start, piece.work)]

    def _activity(self, i: int) -> tuple[cp_model.IntVar, cp_model.IntVar]:
        """States its parts, and returns its start and finish."""
        model = self.model
        activity = self.question.project.activities[i]
        modes = self.modes[i]
        latest = self.most[TIME]
        pieces = list[Piece]()
        gap = latest if activity.max_gap is None else int(exact_time(activity.max_gap) * self.grid)
        ends: list[cp_model.IntVar] = []
        present: cp_model.LinearExprT = 1
        for part in range(min(activity.max_interruptions + 1, max(self.wholes[modes]))):
            start, finish = (model.new_int_var(0, latest, "") for _ in range(2))
            new = list(self._pieces(i, part, start, finish))
            lengths = (p.work * (self.duration.item(p.mode) // p.whole) for p in new)
            model.add(finish == start + sum(lengths))
            if part:  # an absent one lies at the end of the one before
                model.add(sum(piece.used for piece in new) <= present)
                present = sum(piece.used for piece in new)
                model.add(start >= ends[-1])
                model.add(start <= ends[-1] + min(gap, latest) * present)
            pieces = pieces + new
            ends = [*ends, start, finish]
        if activity.max_interruptions:
            everything = math.lcm(*self.wholes[modes])
            work = self._sum(pieces, [everything // piece.whole for piece in pieces])
            add_at_most(model, work, everything)
            add_at_most(model, work.times(-1), -everything)
        self.pieces += pieces
        return ends[0], ends[-1]

    def _pieces(
        self, i: int, part: int, start: cp_model.IntVar, finish: cp_model.IntVar
    ) -> Iterator[Piece]:
        model = self.model
        for k, mode in enumerate(self.question.project.activities[i].modes, self.modes[i].start):
            used = work = model.new_bool_var("") if part else self.chosen[k]
            length: cp_model.LinearExprT = self.duration.item(k)
            if (whole := self.wholes[k]) > 1:
                work = length = model.new_int_var(0, whole, "")
                least = min(max(math.ceil(exact_time(mode.min_run) * self.grid), 1), whole)
                model.add(work >= least * used)
                model.add(work <= whole * used)
            if not self.resources.usable[k]:
                model.add(used == 0)
            self.intervals.append(model.new_optional_interval_var(start, length, finish, used, ""))
            yield Piece(i, part, k, used, start, work, whole)

    def _limit_resources(self) -> None:
        model = self.model
        resources = self.resources
        modes = [piece.mode for piece in self.pieces]
        for use, capacity in zip(resources.use.T, resources.capacity.tolist(), strict=True):
            model.add_cumulative(self.intervals, use[modes].tolist(), capacity)
        for spend, stock in zip(resources.spend.T, resources.stock.tolist(), strict=True):
            add_at_most(
                model, self._by_share(spend.astype(object) * self.shares), stock * self.shares
            )
        for members in resources.groups:
            pieces = [
                self.pieces[k] for k in np.flatnonzero(np.isin(resources.owner[modes], members))
            ]
            taken = {resources.method[piece.mode]: model.new_bool_var("") for piece in pieces}
            model.add_exactly_one(taken.values())
            for piece in pieces:
                model.add_implication(piece.used, taken[resources.method[piece.mode]])

    def _sum(self, pieces: list[Piece], factors: list[int]) -> Sum:
        most = np.array([piece.whole for piece in pieces], object)
        return Sum(np.array(factors, object), [piece.work for piece in pieces], most)

    def _by_share(self, amounts: np.ndarray) -> Sum:
        """Return the sum that accrues by share. Each mode's amount is a multiple of `shares`."""
        return self._sum(self.pieces, [amounts[p.mode] // p.whole for p in self.pieces])

    def _interest(self) -> Sum:
        model = self.model
        latest = self.most[TIME]
        pieces = [piece for piece in self.pieces if self.interest[piece.mode]]
        exposed = [model.new_int_var(0, latest * piece.whole, "") for piece in pieces]
        for piece, product in zip(pieces, exposed, strict=True):
            model.add(product <= latest * piece.work)
            lead = model.new_int_var(0, latest, "")
            model.add(lead == self.time - piece.start)
            model.add_multiplication_equality(product, [piece.work, lead])
        by_share = self._sum(pieces, [self.interest[p.mode] // p.whole for p in pieces])
        return Sum(by_share.factors, exposed, by_share.most * latest)

    def decoded(self, choice: np.ndarray, timing: np.ndarray) -> Outcome:
        rows = []
        for piece, (used, start, work) in zip(self.pieces, timing.reshape(-1, 3), strict=True):
            if used:
                length = work * self.duration[piece.mode] // piece.whole
                rows.append(
                    [piece.activity, piece.mode - self.first[piece.activity], start, start + length]
                )
        steps = np.array(rows)
        steps[:, START:] -= (steps[:, START] - self.windows.release[steps[:, ACTIVITY]]).min()
        steps = self._without_waits(steps)
        return self._outcome(_joined(steps, self.interest[self._modes_of(steps)] == 0))

    def _without_waits(self, steps: np.ndarray) -> np.ndarray:
        """Parts whose timing costs nothing start as early as the others allow."""
        interest = self.interest[self._modes_of(steps)]
        pinned = interest > 0
        pinned[steps[:, FINISH].argmax()] |= (interest < 0).any()
        while True:
            earlier = self.in_steps(steps / self._per_column, steps[:, START] * pinned / self.grid)
            if earlier is None or np.array_equal(earlier, steps):
                return steps
            steps = earlier

    def in_steps(self, parts: np.ndarray, release: np.ndarray | float = 0) -> np.ndarray | None:
        """A table of parts on this program's grid, with whole activities at its durations."""
        modes = self._modes_of(parts)
        lengths = parts[:, FINISH] - parts[:, START]
        lengths = np.where(
            np.take(self.wholes, modes) > 1, lengths, self.duration[modes] / self.grid
        )
        moved = retimed(
            self.question.project, parts, lengths, self.lags / self.grid, release, self.grid
        )
        return None if moved is None else np.rint(moved * self._per_column).astype(np.int64)

    @property
    def _per_column(self) -> np.ndarray:
        return np.array([1, 1, self.grid, self.grid])

    def _modes_of(self, parts: np.ndarray) -> np.ndarray:
        return modes_of(self.question.project, parts)

    def _outcome(self, steps: np.ndarray) -> Outcome:
        modes = self._modes_of(steps)
        time = int(steps[:, FINISH].max())
        lengths = (steps[:, FINISH] - steps[:, START]).tolist()
        durations = self.duration[modes].tolist()
        shares = np.array(
            [Fraction(t, d) if d else 1 for t, d in zip(lengths, durations, strict=True)], object
        )
        values = shares @ self.options[modes]
        leads = (time - steps[:, START]).astype(object)
        values[COST] += self.time_cost(time) + shares * leads @ self.interest[modes]
        values[TIME] = time
        return Outcome(steps / self._per_column, np.array(list(map(int, values)), object))

    def suggest(self, front: Front) -> None:
        tables = map(self.in_steps, tables_of_parts(front.thin(MOST_SUGGESTED)))
        outcomes = [self._outcome(steps) for steps in tables if steps is not None]
        self.known += [outcome for outcome in outcomes if outcome.found]

    def hint(self, model: cp_model.CpModel, start: Outcome) -> None:
        """Tell the solver a plan to start from, if all of its activities are whole."""
        if (steps := self.in_steps(start.plan)) is None or len(steps) > len(self.modes):
            return
        modes = set(self._modes_of(steps).tolist())
        hints: dict[int, tuple[cp_model.IntVar, int]] = {}  # a variable may have several roles
        for piece in self.pieces:
            used = not piece.part and piece.mode in modes
            begins = steps.item(piece.activity, FINISH if piece.part else START)
            work = piece.whole if used else 0
            values = (piece.used, used), (piece.work, work), (piece.start, begins)
            hints |= {variable.index: (variable, int(value)) for variable, value in values}
        for variable, value in hints.values():
            model.add_hint(variable, value)

    def quick_plans(self) -> list[np.ndarray]:
        project = self.question.project
        choices = np.unique(Repair(project)(weighted_choices(self.network.scaled)), axis=0)
        starts, _, broken = (decoder := SerialDecoder(project)).evaluate(choices)
        return list(decoder.parts(choices[broken == 0], starts[broken == 0]))


def _joined(steps: np.ndarray, interest_free: np.ndarray) -> np.ndarray:
    """A part that goes straight on in the same mode is no interruption."""
    same = (steps[1:, :START] == steps[:-1, :START]).all(axis=1) & interest_free[1:]
    begins = np.append(True, ~(same & (steps[1:, START] == steps[:-1, FINISH])))
    return np.column_stack([steps[begins, :FINISH], steps[np.append(begins[1:], True), FINISH]])
