"""The search's engine for projects without cycles, groups or resources."""

import time
from functools import partial

import numpy as np

from tcqlib.decoders.earliest import Decoder
from tcqlib.model.cycles import blocks_in_order
from tcqlib.model.front import Front
from tcqlib.model.internal import inner
from tcqlib.network.reduction import without_implied_arcs
from tcqlib.network.seeds import weighted_choices
from tcqlib.solvers.run import Run
from tcqlib.solvers.search.engine import Engine, Harvest, Task, gathered
from tcqlib.solvers.search.mode_kernel import anneal
from tcqlib.solvers.search.pool import Pool

LONG_HEAT, SHORT_HEAT, COLD = (0.12, 0.45), (0.02, 0.13), 0.01  # in typical changes of energy
LP_DEADLINES = (0.02, 0.08, 0.16, 0.27, 0.42, 0.62)  # as shares of the range of time
TIGHTNESS = (1.4, 2.2)  # of short and long tasks: tight deadlines are hardest, so come oftener
POLISH_SWEEPS, POLISH_HEAT = 150, 0.15
MOST_ABSORBED = 200
NEIGHBOUR_TASKS = 3  # over the activities, a share of the short tasks: dents shrink with size
# The first four span the range; the others fill it in where there is time.
LP_PRICES = (0.05, 0.5, 1.2, 4.0, 0.8, 2.0, 0.25, 1.5, 2.8, 1.0, 7.0, 0.65, 0.15, 1.75, 2.4, 0.38)


def _by_head(arcs: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Where each task's arcs begin, and their (tail, whether the head is the far end, lag)."""
    arcs = arcs[(arcs[:, 1] // 2).argsort(kind="stable")]
    rows = np.column_stack([arcs[:, 0], arcs[:, 1] % 2, arcs[:, 2]])
    return np.searchsorted(arcs[:, 1] // 2, np.arange(count + 1)), rows


class SweepEngine(Engine):
    """A plan is a mode for each activity. A goal is a deadline and a loss, drawn at random."""

    long_tasks, short_effort = 600, (8, 60)

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        count, self.decoder = len(self.first) - 1, Decoder(run.project)
        if len(self.network.arcs) > 4 * count:
            self.network = without_implied_arcs(self.network)
        arcs = self.network.arcs
        self.scaled = (self.options / self.typical)[:, 1:].T.copy()
        order = np.array(blocks_in_order(count, arcs)).ravel()
        noise = -self.rng.gumbel(size=4 * len(self.options) + 50_000)
        mirrored = arcs[:, [1, 0, 2]] ^ [1, 1, 0]
        self.tables = (
            self.first,
            self.options,
            self.scaled,
            order,
            _by_head(arcs, count),
            _by_head(mirrored, count),
            noise,
        )
        self.pool = Pool(count, self.decoder.choice_type.type, self.ceilings)
        self.pool.add(*self._judged(weighted_choices(self.network.scaled)))
        self.begin_round()

    def _judged(self, choices: np.ndarray, prices: list[float] | None = None) -> Harvest:
        values = self.network.values(self.decoder.evaluate(choices)[0])
        return values, choices, np.ones(len(choices)) if prices is None else np.array(prices)

    def absorb(self, front: Front) -> None:
        self.pool.add(*self._judged(inner(front.thin(MOST_ABSORBED)).plans.arrays()["modes"]))

    def seeding_tasks(self, seconds: float) -> list[Task]:
        return [
            partial(self._from_relaxations, LP_PRICES[k::2], seconds, self.new_seed())
            for k in range(2)
        ]

    def _from_relaxations(self, prices: tuple[float, ...], seconds: float, seed: int) -> Harvest:
        from tcqlib.solvers.search.relaxation import Relaxation

        ends, (best, worst) = time.perf_counter() + seconds, self.pool.ranges()
        relaxation = Relaxation(self.network, self.first, self.options, self.run.evaluations_left)
        harvests = [self._judged(np.empty((0, len(self.first) - 1), np.int64))]
        for k, price in enumerate(prices if self.options[:, 2].any() else prices[:1]):
            # Later prices take deadlines between those of the first, by golden-ratio steps.
            shifted = (np.sqrt(LP_DEADLINES) + 0.13 * (k // 2 * 0.382 % 1) - 0.05 * (k > 1)) ** 2
            for share in shifted[:: 1 if k % 2 else -1]:
                left = ends - time.perf_counter()
                if left > 0 and relaxation.pivots > 0 and not self.run.interrupted:
                    energy = self.scaled[0] + price * self.scaled[1]
                    deadline = round(best[0] + share * (worst[0] - best[0]))
                    if (plan := relaxation.rounded(energy, deadline, left)) is not None:
                        # Rounding leaves slack unused, and the pool might drop the plan for that.
                        harvests.append(rounded := self._judged(plan[None], [price]))
                        goal = deadline, float(rounded[0][0, 2]), price
                        heats, screen = (POLISH_HEAT, COLD), self.pool.screen
                        harvests.append(
                            self._anneal(plan, screen, goal, heats, POLISH_SWEEPS, seed)
                        )
        return gathered(harvests)

    def task(self, effort: int, *, long: bool) -> Task:
        pool, rng, (best, worst) = self.pool, self.rng, self.bounds
        if not long and rng.random() < min(0.5, NEIGHBOUR_TASKS / pool.plans.shape[1]):
            return partial(self._judged, self._neighbours(effort))
        # A little past each end, which the extremes need.
        shares = np.clip(rng.uniform(-0.04, 1.04, 2), 0, 1) ** [TIGHTNESS[long], 1]
        deadline = round(best[0] + shares[0] * (worst[0] - best[0])) - (
            shares[0] == 0 and rng.random() < 0.3
        )
        loss = best[2] + shares[1] * (worst[2] - best[2])
        row = self._start(deadline, loss)
        heat = float(np.exp(rng.uniform(*np.log(LONG_HEAT if long else SHORT_HEAT))))
        plan, goal = (
            pool.plans[pool.slots[row]].astype(np.int64),
            (int(deadline), float(loss), pool.prices[row]),
        )
        return partial(self._anneal, plan, pool.screen, goal, (heat, COLD), effort, self.new_seed())

    def _neighbours(self, count: int) -> np.ndarray:
        """Known plans with up to two modes redrawn, for the dents that no price leads into."""
        plans = self.pool.plans[self.rng.choice(self.pool.slots, count)]
        for _ in range(2):
            changed = self.rng.integers(plans.shape[1], size=count)
            plans[np.arange(count), changed] = self.rng.integers(np.diff(self.first)[changed])
        return plans

    def _start(self, deadline: int, loss: float) -> int:
        """The cheapest plan within the goal, or else the nearest. The pool is in order of time."""
        values = self.pool.values
        last = max(1, int(np.searchsorted(self.times, deadline, side="right")))
        near = values[max(0, last - max(2000, len(values) // 20)) : last]
        score = (
            near[:, 1] / self.typical[1] + 10 * np.maximum(near[:, 2] - loss, 0) / self.typical[2]
        )
        return int(last - len(near) + score.argmin())

    def begin_round(self) -> None:
        self.bounds, self.times = self.pool.ranges(), self.pool.values[:, 0].copy()

    def _anneal(
        self, plan: np.ndarray, screen: tuple, goal: tuple, heats: tuple, sweeps: int, seed: int
    ) -> Harvest:
        values, plans, prices = self.basket()
        count = anneal(plan, self.tables, screen, goal, heats, sweeps, seed, values, plans, prices)
        return values[:count], plans[:count], prices[:count]

    def front(self, note: str = "") -> Front:
        totals = self.network.totals(self.pool.values)
        return self.decoder.front(
            self.pool.plans[self.pool.slots], self.run.limits, note=note, totals=totals
        )
