"""The search's engine for projects without cycles, groups or resources."""

import time
from functools import partial

import numpy as np

from tcqlib.decoders.earliest import Decoder
from tcqlib.model.arcs import HEAD, mirrored
from tcqlib.model.cycles import blocks_in_order
from tcqlib.model.front import Front
from tcqlib.model.internal import inner
from tcqlib.model.objectives import COST, LOSS, TIME
from tcqlib.network.seeds import weighted_choices
from tcqlib.solvers.run import Run
from tcqlib.solvers.search import tuning
from tcqlib.solvers.search.engine import MOST_ABSORBED, Chain, Engine
from tcqlib.solvers.search.harvest import Cooling, Harvest, first_rows, gathered
from tcqlib.solvers.search.mode_kernel import Direction, Goal, Tables, anneal
from tcqlib.solvers.search.pool import Pool

GOLDEN = 0.382  # its multiples spread evenly over 0 to 1, however many there are
SPARE_NOISE = 50_000  # numbers, so that two passes seldom read the same ones


def _direction(order: np.ndarray, arcs: np.ndarray) -> Direction:
    arcs = arcs[(arcs[:, HEAD] // 2).argsort(kind="stable")]
    first = np.searchsorted(arcs[:, HEAD] // 2, np.arange(len(order) + 1))
    arcs[:, HEAD] %= 2
    return Direction(order.copy(), first, arcs)


def _lp_deadlines(turn: int) -> np.ndarray:
    low, high = tuning.LP_SHIFT
    shift = low + (high - low) * (turn * GOLDEN % 1) if turn else 0
    return (np.sqrt(tuning.LP_DEADLINES) + shift) ** 2


class ModeEngine(Engine):
    """A plan is a mode for each activity. A goal is a deadline and a loss, drawn at random."""

    long_chains, short_effort = tuning.MODE_LONG_CHAINS, tuning.MODE_SHORT_PASSES

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.decoder, arcs = Decoder(run.project), self.network.arcs
        order = np.array(blocks_in_order(self.count, arcs)).ravel()
        self.tables = Tables(
            first=self.first,
            options=self.options,
            cost=self.options[:, COST] / self.typical[COST],
            loss=self.options[:, LOSS] / self.typical[LOSS],
            forward=_direction(order, arcs),
            backward=_direction(order[::-1], mirrored(arcs)),
            noise=-self.rng.gumbel(size=4 * len(self.options) + SPARE_NOISE),
        )
        self.pool = Pool(self.count, self.decoder.choice_type.type, self.ceilings)
        self.pool.add(self._judged(weighted_choices(self.network.scaled)))
        self.begin_round()

    def _judged(self, choices: np.ndarray, price: float = 1.0) -> Harvest:
        values = self.network.values(self.decoder.evaluate(choices)[0])
        return Harvest(values, choices, np.full(len(choices), price))

    def absorb(self, front: Front) -> None:
        self.pool.add(self._judged(inner(front.thin(MOST_ABSORBED)).plans.arrays()["modes"]))

    def seeding_chains(self, seconds: float) -> list[Chain]:
        prices = (tuning.LP_PRICES[k :: tuning.LANES] for k in range(tuning.LANES))
        return [partial(self._from_relaxations, own, seconds, self.new_seed()) for own in prices]

    def _from_relaxations(self, prices: tuple[float, ...], seconds: float, seed: int) -> Harvest:
        """Round the LP's answer at each price and deadline, and polish it."""
        from tcqlib.solvers.search.relaxation import Relaxation  # slow to import

        ends, (best, worst) = time.perf_counter() + seconds, self.pool.ranges()
        relaxation = Relaxation(self.network, self.run.evaluations_left)
        polish = Cooling(tuning.POLISH_HEAT, tuning.MODE_COLD, tuning.POLISH_PASSES, seed)
        harvests = [first_rows(self.empty_harvest(), 0)]
        for k, price in enumerate(prices if self.tables.loss.any() else prices[:1]):
            energy = self.tables.cost + price * self.tables.loss
            shares = _lp_deadlines(k // 2)
            # Back and forth, so that each solve starts near the last one's basis.
            for share in shares[:: 1 if k % 2 else -1]:
                left = ends - time.perf_counter()
                if left <= 0 or relaxation.pivots <= 0 or self.run.interrupted:
                    return gathered(harvests)
                deadline = round(best[TIME] + share * (worst[TIME] - best[TIME]))
                if (plan := relaxation.rounded(energy, deadline, left)) is not None:
                    rounded = self._judged(plan[None], price)
                    goal = Goal(deadline, float(rounded.values[0, LOSS]), price)
                    harvests += [rounded, self._anneal(plan, goal, polish)]
        return gathered(harvests)

    def begin_round(self) -> None:
        self.ranges, self.times = self.pool.ranges(), self.pool.values[:, TIME].copy()

    def chain(self, effort: int, *, long: bool) -> Chain:
        pool, rng, (best, worst) = self.pool, self.rng, self.ranges
        if not long and rng.random() < min(0.5, tuning.NEIGHBOUR_CHAINS / self.count):
            return partial(self._judged, self._neighbours(effort))
        slow, poor = rng.random(2)
        deadline = round(best[TIME] + slow ** tuning.TIGHTNESS[long] * (worst[TIME] - best[TIME]))
        loss = float(best[LOSS] + poor * (worst[LOSS] - best[LOSS]))
        row = self._start(deadline, loss)
        heat = self.new_heat(tuning.MODE_LONG_HEAT if long else tuning.MODE_SHORT_HEAT)
        return partial(
            self._anneal,
            pool.plans[pool.slots[row]].astype(np.int64),
            Goal(deadline, loss, pool.prices[row]),
            Cooling(heat, tuning.MODE_COLD, effort, self.new_seed()),
        )

    def _neighbours(self, count: int) -> np.ndarray:
        """Known plans with up to two modes redrawn, for the dents that no price leads into."""
        plans = self.pool.plans[self.rng.choice(self.pool.slots, count)]
        for _ in range(2):
            changed = self.rng.integers(self.count, size=count)
            plans[np.arange(count), changed] = self.rng.integers(np.diff(self.first)[changed])
        return plans

    def _start(self, deadline: int, loss: float) -> int:
        """The cheapest plan within the goal, or else the nearest. The pool is in order of time."""
        last = max(1, int(np.searchsorted(self.times, deadline, side="right")))
        first = max(0, last - max(tuning.START_CANDIDATES, len(self.pool) // 20))
        near = self.pool.values[first:last]
        missed = tuning.MISSED_LOSS_WEIGHT * np.maximum(near[:, LOSS] - loss, 0)
        score = near[:, COST] / self.typical[COST] + missed / self.typical[LOSS]
        return first + int(score.argmin())

    def _anneal(self, plan: np.ndarray, goal: Goal, cooling: Cooling) -> Harvest:
        harvest = self.empty_harvest()
        count = anneal(plan, self.tables, self.pool.screen, goal, cooling, harvest)
        return first_rows(harvest, count)

    def front(self, note: str = "") -> Front:
        choices, totals = self.pool.plans[self.pool.slots], self.network.totals(self.pool.values)
        return self.decoder.front(choices, self.run.limits, note=note, totals=totals)
