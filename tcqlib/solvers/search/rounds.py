"""The `search` method: rounds of annealing tasks on all cores, each round feeding the pool."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from tcqlib.model.cycles import blocks_in_order
from tcqlib.model.front import Front
from tcqlib.model.internal import inner
from tcqlib.runtime.machine import cores
from tcqlib.solvers.run import Run
from tcqlib.solvers.search.engine import Harvest, Task, gathered
from tcqlib.solvers.search.mode_engine import SweepEngine
from tcqlib.solvers.search.order_engine import SerialEngine

DEFAULT_SECONDS = 10.0
SEEDING_SHARE = 0.15
LONG_SHARE = 0.7  # of the evaluations, for long tasks
LONGEST_TASK_SECONDS = 1.5
ROUNDS = 50  # about; the pool is updated on one core between them
MOST_SHORT_TASKS = 400  # in a round
LANES = 2  # long tasks in a round when the run must repeat exactly, whatever the cores


def search(run: Run) -> Front:
    """Anytime Pareto local search. It runs for 10 s unless given a time limit or evaluations."""
    if run.time_limit is None and run.max_evaluations is None:
        run.time_limit = DEFAULT_SECONDS
    searcher = Search(run)
    searcher.improve(run.seconds_left)
    return searcher.front()


class Search:
    def __init__(self, run: Run) -> None:
        project = run.project
        count = len(project.activities)
        plain = (
            not inner(project).features
            and len(blocks_in_order(count, inner(project).scaled.arcs)) == count
        )
        self.run, self.engine = run, (SweepEngine if plain else SerialEngine)(run)
        self.threads = cores()
        self.rate = 0.0  # evaluations a second, on all cores together
        self.done, self.seeded = 0, False

    def improve(self, seconds: float, *, seeding: bool = True) -> None:
        """Go on for `seconds`, or until the run must stop."""
        run, engine = self.run, self.engine
        seconds = min(seconds, run.seconds_left)
        ends, before = run.seconds + seconds, run.evaluations
        with ThreadPoolExecutor(self.threads) as threads, run.bar("Searching", 1.0) as bar:
            if seeding and not self.seeded and not run.stop_reason:
                timed = run.max_evaluations is None
                self._round(
                    threads, engine.seeding_tasks(SEEDING_SHARE * seconds if timed else math.inf)
                )
                self.seeded = True
            while not run.stop_reason and (began := run.seconds) < ends:
                total = run.max_evaluations or self.rate * seconds
                efforts = self._efforts(total, ends - began)
                engine.begin_round()
                self._round(threads, [engine.task(effort, long=long) for effort, long in efforts])
                spent = sum(effort for effort, _ in efforts)
                self.done, run.evaluations = self.done + spent, run.evaluations + spent
                self.rate = spent / max(run.seconds - began, 1e-6)
                if run.wants_record:
                    run.record(inner(self.front().thin(300)).points)
                share = max(
                    1 - (ends - run.seconds) / seconds if seconds < math.inf else 0,
                    (run.evaluations - before) / (run.max_evaluations or math.inf),
                )
                bar.update(min(share, 1) - bar.n)

    def _efforts(self, total: float, seconds_left: float) -> list[tuple[int, bool]]:
        """The next round's tasks. Long ones grow with the work done, so any stop finds a front."""
        run, engine = self.run, self.engine
        timed = run.max_evaluations is None
        lanes, least, most = self.threads if timed else LANES, *engine.short_effort
        length = min(LONG_SHARE * total / engine.long_tasks, self.done / (2 * lanes))
        if timed:
            length = min(
                length,
                LONG_SHARE * self.rate * min(LONGEST_TASK_SECONDS, 0.8 * seconds_left) / lanes,
            )
            total = min(total, ROUNDS * self.rate * min(LONGEST_TASK_SECONDS, seconds_left / 2))
        # Many long tasks in a round, if they are quick, spread the cost of updating the pool.
        repeats = int(np.clip(min(total / ROUNDS, self.done / 2) / max(length * lanes, 1), 1, 32))
        efforts = [(int(length), True)] * (lanes * repeats if length > most else 0)
        wanted = max(length * lanes * repeats * (1 / LONG_SHARE - 1), lanes * most)
        count = int(min(2 * wanted / (least + most), MOST_SHORT_TASKS))
        efforts += [
            (int(effort), False) for effort in engine.rng.integers(least, most, max(count, 1))
        ]
        left, kept = run.evaluations_left, []
        for effort, long in efforts:
            if left > 0:
                kept.append((int(min(effort, left)), long))
                left -= effort
        return kept

    def _round(self, threads: ThreadPoolExecutor, tasks: list[Task]) -> None:
        def work(own: list[Task]) -> list[Harvest]:
            return [task() for task in own]

        shares = [tasks[k :: self.threads] for k in range(self.threads)]
        results = list(threads.map(work, shares))
        harvests = [results[k % self.threads][k // self.threads] for k in range(len(tasks))]
        if harvests:
            self.engine.pool.add(*gathered(harvests))

    def points_within_limits(self) -> int:
        network = self.engine.network
        points = network.scaled.points(network.totals(self.engine.pool.values))
        return int(self.run.limits.admit(points).sum())

    def front(self) -> Front:
        found = self.engine.front(f"Found by search, in {self.done:,} evaluations.")
        endings = ["No feasible schedule was found."] * (not len(found)) + [
            self.run.stop_reason
        ] * self.run.interrupted
        return replace(found, note=" ".join([found.note, *endings]))
