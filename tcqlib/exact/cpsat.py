"""The constraint program of a project with renewable resources, for OR-Tools CP-SAT."""

import math
import os
from collections.abc import Sequence

import numpy as np
from ortools.sat.python import cp_model

from tcqlib.decoders.serial import SerialDecoder
from tcqlib.exact.network import Network
from tcqlib.exact.program import Outcome, Program, Question
from tcqlib.exact.seeds import weighted_choices
from tcqlib.model.front import Front
from tcqlib.run import Run

# One worker is quickest on easy questions, and repeats exactly. After this much of the solver's
# deterministic time, a portfolio takes over, which is far better on hard ones even on two cores.
SINGLE_WORKER_EFFORT = 0.3
PORTFOLIO = max(8, os.cpu_count() or 1)


class ResourceProgram(Program):
    """One interval per activity, whose length and demands follow from a Boolean per mode.

    At no time do the demands of running intervals exceed a capacity. A plan is (choice, starts).
    """

    solver = "CP-SAT"

    def __init__(self, network: Network, run: Run) -> None:
        super().__init__(network, run)
        self.decoder, self.most = SerialDecoder(run.project), network.most()
        self.model = model = cp_model.CpModel()
        resources, first = run.project._resources, network.scaled.first_mode
        options = np.vstack([task.options for task in network.tasks])
        self.chosen = [model.new_bool_var("") for _ in options]
        self.modes = [
            range(a, b) for a, b in zip(first[:-1].tolist(), first[1:].tolist(), strict=True)
        ]
        self.totals = [model.new_int_var(0, int(most), "") for most in self.most]
        time, cost, loss = self.totals
        self.events = [
            model.new_int_var(0, int(self.most[0]), "") for _ in range(2 * len(self.modes))
        ]
        intervals = []
        for i, own in enumerate(self.modes):
            model.add_exactly_one(self.chosen[k] for k in own)
            start, finish = self.events[2 * i : 2 * i + 2]
            intervals.append(
                model.new_interval_var(start, self._follows(own, options[:, 0]), finish, "")
            )
        model.add_max_equality(time, self.events[1::2])
        model.add(cost == self._sum(options[:, 1]) + network.rate * time)
        model.add(loss == self._sum(options[:, 2]))
        for tail, head, lag in network.arcs.tolist():
            model.add(self.events[head] >= self.events[tail] + lag)
        for use, capacity in zip(resources.use.T, resources.capacity.tolist(), strict=True):
            model.add_cumulative(
                intervals, [self._follows(own, use) for own in self.modes], capacity
            )
        for spend, stock in zip(resources.spend.T, resources.stock.tolist(), strict=True):
            model.add(self._sum(spend) <= stock)
        for k in np.flatnonzero(~resources.usable):
            model.add(self.chosen[k] == 0)
        for some, others in resources.identities():
            model.add(sum(self.chosen[k] for k in some) == sum(self.chosen[k] for k in others))

    def _sum(self, values: np.ndarray) -> cp_model.LinearExpr:
        return cp_model.LinearExpr.weighted_sum(self.chosen, values.tolist())

    def _follows(self, modes: range, values: np.ndarray) -> cp_model.IntVar:
        """A variable that takes the chosen mode's value."""
        domain = cp_model.Domain.from_values(values[modes].tolist())
        variable = self.model.new_int_var_from_domain(domain, "")
        self.model.add(variable == sum(int(values[k]) * self.chosen[k] for k in modes))
        return variable

    def _minimise(self, question: Question) -> Outcome:
        model, weights = self.model.clone(), np.rint(question.weights).astype(int).tolist()
        terms = [weight * total for weight, total in zip(weights, self.totals, strict=True)]
        for k, total in enumerate(self.totals):
            model.add(total <= int(question.ceilings[k]))
            if question.floors is not None:
                floor, most = round(weights[k] * question.floors[k]), weights[k] * int(self.most[k])
                model.add((counted := model.new_int_var(floor, most, "")) >= terms[k])
                terms[k] = counted
        model.minimize(sum(terms))
        first = self._solve(model, 1, question.ends)
        if first.proven or self.run.seconds >= question.ends or self.run.interrupted:
            return first
        second = self._solve(model, PORTFOLIO, question.ends)
        found = [outcome for outcome in (second, first) if outcome.found]
        best = min(found, key=lambda outcome: question.objective(outcome.values), default=second)
        return Outcome(best.plan, best.values, max(first.bound, second.bound), second.proven)

    def _solve(self, model: cp_model.CpModel, workers: int, ends: float) -> Outcome:
        solver = cp_model.CpSolver()
        settings = solver.parameters
        settings.num_workers, settings.catch_sigint_signal = workers, False
        settings.max_time_in_seconds = max(0, ends - self.run.seconds)
        if workers == 1:
            settings.max_deterministic_time = SINGLE_WORKER_EFFORT
            settings.cp_model_probing_level = settings.symmetry_level = 0
        status = self.run.wait_for(lambda: solver.solve(model), solver.stop_search, self.tick)
        if status == cp_model.INFEASIBLE:
            return Outcome(bound=math.inf, proven=True)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Outcome()
        solution = np.array(solver.response_proto.solution)
        model.clear_hints()
        for variable in self.chosen + self.events:
            model.add_hint(variable, int(solution[variable.index]))
        picked = solution[[variable.index for variable in self.chosen]]
        choice = np.flatnonzero(picked) - self.network.scaled.first_mode[:-1]
        start = solution[[event.index for event in self.events[::2]]] * self.network.unit[0]
        start = self.decoder.shifted_left(choice, start)
        values = self.network.values(self.decoder.totals(choice, start))
        values[1] += self.network.rate * values[0]
        return Outcome(
            (choice, start), values, solver.best_objective_bound, status == cp_model.OPTIMAL
        )

    def front(self, plans: Sequence[tuple], *, complete: bool = False, note: str = "") -> Front:
        choices, starts = np.array(plans, np.int64).reshape(-1, 2, len(self.modes)).swapaxes(0, 1)
        return self.decoder.front_of(choices, starts, self.run.limits, complete=complete, note=note)

    def quick_plans(self) -> list[tuple]:
        choices = weighted_choices(self.network.scaled)
        starts, _, broken = self.decoder.evaluate(choices)
        return list(zip(choices[broken == 0], starts[broken == 0], strict=True))
