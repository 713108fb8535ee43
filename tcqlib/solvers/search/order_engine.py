"""The search's engine for projects with resources, groups or cycles."""

from functools import partial

import numpy as np

from tcqlib.decoders.earliest import Decoder
from tcqlib.decoders.serial import SerialDecoder, by_tail
from tcqlib.model.front import Front
from tcqlib.model.internal import inner
from tcqlib.network.reduction import without_implied_arcs
from tcqlib.network.seeds import weighted_choices
from tcqlib.solvers.run import GRACE_SECONDS, Run
from tcqlib.solvers.search.engine import Engine, Harvest, Task
from tcqlib.solvers.search.order_kernel import anneal
from tcqlib.solvers.search.pool import Pool

LONG_HEAT, SHORT_HEAT, COLD = (0.15, 0.5), (0.03, 0.3), 0.04  # in typical changes of energy
LENGTH_WEIGHT = 0.02  # shorter modes are a little better, even where the time stays the same


class SerialEngine(Engine):
    """A plan is each activity's mode and start. A goal is a random weighting of the objectives."""

    short_effort = (100, 600)

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        resources, count = inner(run.project).resources, len(self.first) - 1
        self.long_tasks = 8 if len(run.project.objectives) == 1 else 60
        self.decoder, self.duration = SerialDecoder(run.project), self.options[:, 0].copy()
        self.typical[0] = max(self.duration.mean() / 5, 1)
        arcs = (
            without_implied_arcs(self.network)
            if len(self.network.arcs) > 4 * count
            else self.network
        ).arcs
        directions = by_tail(count, arcs), by_tail(count, arcs[:, [1, 0, 2]] ^ [1, 1, 0])
        usable, group = np.flatnonzero(resources.usable), np.full(count, -1)
        for number, members in enumerate(resources.groups):
            group[members] = number
        choosing = np.searchsorted(usable, self.first), usable, resources.method, group
        size = np.maximum(resources.spend.mean(axis=0) / 5, 1)
        spending = resources.spend, resources.stock, size
        self.tables = (
            self.options,
            self.duration,
            resources.use,
            resources.capacity,
            directions,
            choosing,
            spending,
        )
        self.pool = Pool(
            2 * count, np.int64 if self.network.most()[0] >= 2**31 else np.int32, self.ceilings
        )
        # The nearest misses, while nothing is feasible.
        self.nearest: list[tuple[float, np.ndarray]] = []
        seeds = np.unique(self._made_usable(weighted_choices(self.network.scaled)), axis=0)
        starts, _, broken = self.decoder.evaluate(seeds)
        self.seeds = self._plans(seeds, starts)
        self._take(seeds[broken == 0], starts[broken == 0])

    def _made_usable(self, choices: np.ndarray) -> np.ndarray:
        """Give each group its first member's method, and replace the modes that then do not fit."""
        resources, modes = inner(self.run.project).resources, self.first[:-1] + choices
        leader = np.arange(modes.shape[1])
        for members in resources.groups:
            leader[members] = members[0]
        for i, own in enumerate(np.split(np.arange(self.first[-1]), self.first[1:-1])):
            fits = resources.usable[own] & (
                (resources.method[own] == resources.method[modes[:, leader[i], None]])
                | (leader[i] == i)
            )
            modes[:, i] = np.where(
                fits[np.arange(len(modes)), choices[:, i]], modes[:, i], own[fits.argmax(axis=1)]
            )
        return modes - self.first[:-1]

    def _plans(self, choices: np.ndarray, starts: np.ndarray) -> np.ndarray:
        return np.hstack([self.first[:-1] + choices, starts // self.network.unit[0]])

    def _take(self, choices: np.ndarray, starts: np.ndarray) -> None:
        values = self.network.values(self.decoder.totals(choices, starts))
        self.pool.add(values, self._plans(choices, starts), np.ones(len(values)))

    def absorb(self, front: Front) -> None:
        arrays, count = inner(front).plans.arrays(), len(self.first) - 1
        if "modes" in arrays:
            choices = arrays["modes"].astype(np.int64)
            parts = np.array(
                [
                    Decoder(self.run.project).parts(row)
                    for row in choices[:: 1 + len(choices) // 200]
                ]
            )
        else:
            parts = arrays["parts"]
        _, choices, starts, _ = parts.reshape(-1, count, 4).transpose(2, 0, 1)
        self._take(
            choices.astype(np.int64),
            np.rint(starts * self.network.scaled.scales[0]).astype(np.int64),
        )

    def task(self, effort: int, *, long: bool) -> Task:
        pool, rng = self.pool, self.rng
        varies = np.append(True, self.options[:, 1:].any(axis=0))
        shares = (rng.dirichlet([0.7] * 3) + 0.003) * varies
        spans = (
            np.maximum(np.ptp(pool.values, axis=0), 3 * self.typical) if len(pool) else self.typical
        )
        weights = shares / spans
        weights /= np.linalg.norm(weights * self.typical)
        fines, ceilings = (
            1.5 / self.typical,
            self.ceilings - [0, self.network.rate * min(self.bounds[0][0], self.ceilings[0]), 0],
        )
        if not len(pool):
            plan = (
                min(self.nearest, key=lambda miss: miss[0])[1]
                if self.nearest and rng.random() < 0.7
                else rng.choice(self.seeds)
            )
        else:
            energies = pool.values @ weights + np.maximum(pool.values - ceilings, 0) @ fines
            plan = pool.plans[
                pool.slots[energies.argmin() if rng.random() < 0.6 else rng.integers(len(pool))]
            ]
        heat = float(np.exp(rng.uniform(*np.log(LONG_HEAT if long else SHORT_HEAT))))
        goal = np.append(weights, LENGTH_WEIGHT * weights[0]), ceilings, fines
        return partial(
            self._anneal,
            plan.astype(np.int64),
            pool.screen,
            goal,
            (heat, min(heat, COLD)),
            effort,
            self.new_seed(),
        )

    def begin_round(self) -> None:
        self.bounds = self.pool.ranges() if len(self.pool) else (np.zeros(3, np.int64),) * 2
        self.nearest = sorted(self.nearest, key=lambda miss: (miss[0], miss[1].tobytes()))[:4]

    def _anneal(
        self, plan: np.ndarray, screen: tuple, goal: tuple, heats: tuple, steps: int, seed: int
    ) -> Harvest:
        values, plans, prices = self.basket()
        count, last, broken = anneal(
            plan, self.tables, screen, goal, heats, steps, seed, values, plans
        )
        if not len(self.pool):
            self.nearest.append((broken, last))
        return values[:count], plans[:count], prices[:count]

    def front(self, note: str = "") -> Front:
        modes, starts = np.hsplit(self.pool.plans[self.pool.slots].astype(np.int64), 2)
        choices, starts, limits = (
            modes - self.first[:-1],
            starts * self.network.unit[0],
            self.run.limits,
        )
        if not inner(self.run.project).resources.renewable:
            return Decoder(self.run.project).front(choices, limits, note=note)
        # A schedule built backwards waits needlessly. Shifting thousands would take too long.
        began = self.run.seconds
        for row in range(0, len(starts), 1 + starts.size // 20_000):
            if self.run.out_of_time and self.run.seconds - began > GRACE_SECONDS:
                break
            starts[row] = self.decoder.shifted_left(choices[row], starts[row])
        return self.decoder.front_of(choices, starts, limits, note=note)
