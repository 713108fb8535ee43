"""Score candidates within a run's budget, and keep the best of them."""

from typing import NamedTuple

import numpy as np

from tcqlib.decoders.candidates import CandidateDecoder, Candidates, joined
from tcqlib.decoders.jit import kernel
from tcqlib.model.dominance import nondominated, well_spread
from tcqlib.model.front import Front
from tcqlib.model.internal import inner
from tcqlib.model.limits import FLOAT_NOISE
from tcqlib.model.objectives import MINIMISED, WIDTH, no_points
from tcqlib.solvers.run import GRACE_SECONDS, Run

RULES = WIDTH  # the column of violations after those of the objectives' limits
GUARDS = 64  # kept points that each new one is compared with at once; most lose to one of them
LEAST_WAITING = 200  # points, before they are compared with all that are kept


class Scores(NamedTuple):
    """Less is better in every column of `values`, and a feasible plan's `violation` is 0.

    That is the sum of its `violations`: of each objective's limit, and of the project's own rules.
    """

    values: np.ndarray
    violations: np.ndarray
    violation: np.ndarray


@kernel
def _fill(
    points: np.ndarray,
    broken: np.ndarray,
    ceilings: np.ndarray,
    guards: np.ndarray,
    values: np.ndarray,
    violations: np.ndarray,
    violation: np.ndarray,
) -> np.ndarray:
    """Fill the three tables of `Scores`, and return the feasible rows that no guard beats."""
    promising, count = np.empty(len(points), np.int64), 0
    for row in range(len(points)):
        total = 0.0
        for k in range(WIDTH):
            values[row, k] = points[row, k] * MINIMISED[k]
            violations[row, k] = max(values[row, k] - ceilings[k], 0.0)
            total += violations[row, k]
        violations[row, RULES], violation[row] = broken[row], total + broken[row]
        beaten = violation[row] > 0
        for guard in range(0 if beaten else len(guards)):
            beaten = True
            for k in range(WIDTH):
                beaten &= guards[guard, k] <= values[row, k]
            if beaten:
                for k in range(WIDTH):  # a guard that wins moves towards the front
                    guards[guard, k], guards[guard // 2, k] = (
                        guards[guard // 2, k],
                        guards[guard, k],
                    )
                break
        promising[count], count = row, count + (not beaten)
    return promising[:count]


class Scorer:
    """With `keeps`, it remembers every feasible candidate that no other dominates."""

    def __init__(self, run: Run, *, keeps: bool) -> None:
        self.run, self.keeps, self.decoder = run, keeps, CandidateDecoder(run.project)
        self.ceilings = run.limits.ceilings
        if inner(run.project).features & {"interest", "preemption"}:
            # These are added up in floats. The front judges them again, exactly.
            self.ceilings = self.ceilings + FLOAT_NOISE * np.abs(self.ceilings)
        self._batches: list[Candidates] = []
        self._values, self._guards = [no_points()], no_points()
        self._waiting = 0

    @property
    def room(self) -> float:
        """How many more plans may be scored. The first batch is, even when time has run out."""
        run = self.run
        if run.evaluations and (run.stop_reason or self.must_finish(len(self._values[0]))):
            return 0
        return run.evaluations_left

    def must_finish(self, plans: int) -> bool:
        """Whether the time that is left, if under half, is needed to build so many schedules."""
        needed = plans * self.decoder.seconds_per_plan - GRACE_SECONDS
        return needed > 0 and self.run.seconds_left < min(needed, self.run.seconds)

    def score(self, candidates: Candidates) -> Scores:
        count = len(candidates.modes)
        self.run.evaluations += count
        scores = Scores(np.empty((count, WIDTH)), np.empty((count, RULES + 1)), np.empty(count))
        rows = _fill(*self.decoder.points(candidates), self.ceilings, self._guards, *scores)
        if self.keeps and len(rows):
            self._batches.append(candidates.take(rows))
            self._values.append(scores.values[rows])
            self._waiting += len(rows)
            if self._waiting > max(LEAST_WAITING, len(self._values[0]) // 4):
                self.kept()
        return scores

    def kept(self) -> tuple[Candidates | None, np.ndarray]:
        """The non-dominated candidates so far, and their values."""
        if self._waiting:
            values = np.concatenate(self._values)
            rows = nondominated(values)
            self._batches, self._values = [joined(self._batches).take(rows)], [values[rows]]
            self._guards, self._waiting = values[rows[:: 1 + len(rows) // GUARDS]], 0
        return self._batches[0] if self._batches else None, self._values[0]

    def front_in_time(self, candidates: Candidates, values: np.ndarray, note: str = "") -> Front:
        """The front of as many of the candidates as can be built in the time that is left."""
        run, each = self.run, self.decoder.seconds_per_plan
        seconds = run.seconds_left + GRACE_SECONDS
        if each * len(values) > seconds and not run.interrupted:
            note += f" There was time to build only some of the {len(values)} schedules."
            candidates = candidates.take(well_spread(values, max(int(seconds / each), WIDTH)))
        return self.decoder.front(candidates, run.limits, note)
