"""What the search needs from a way of improving plans."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from tcqlib.model.front import Front
from tcqlib.model.internal import inner
from tcqlib.network.tasks import Network
from tcqlib.solvers.run import Run
from tcqlib.solvers.search.harvest import MOST_HARVESTED
from tcqlib.solvers.search.pool import Pool

Harvest = tuple[np.ndarray, np.ndarray, np.ndarray]  # values, plans and prices
Task = Callable[[], Harvest]


def gathered(harvests: list[Harvest]) -> Harvest:
    values, plans, prices = (np.concatenate(column) for column in zip(*harvests, strict=True))
    return values, plans, prices


class Engine(ABC):
    """A task anneals one plan towards one goal, and may run beside others."""

    pool: Pool
    long_tasks: int  # how many long tasks a run's budget should last for
    short_effort: tuple[int, int]  # the range of a short task's evaluations

    def __init__(self, run: Run) -> None:
        self.run, self.rng = run, np.random.default_rng(run.seed)
        self.network = Network.of(inner(run.project).scaled)
        self.first = self.network.scaled.first_mode
        self.options = np.vstack([task.options for task in self.network.tasks])
        self.ceilings = self.network.ceilings(run.limits)
        spans = np.maximum.reduceat(self.options, self.first[:-1]) - np.minimum.reduceat(
            self.options, self.first[:-1]
        )
        # About what one change of mode does to each objective.
        self.typical = np.maximum(spans.sum(axis=0) / np.maximum((spans > 0).sum(axis=0), 1), 1e-9)

    def basket(self) -> Harvest:
        plans = np.empty((MOST_HARVESTED, self.pool.plans.shape[1]), self.pool.plans.dtype)
        return np.empty((MOST_HARVESTED, 3), np.int64), plans, np.ones(MOST_HARVESTED)

    def new_seed(self) -> int:
        return int(self.rng.integers(1, 2**62))

    @abstractmethod
    def absorb(self, front: Front) -> None:
        """Take in the schedules that another method found."""

    def seeding_tasks(self, seconds: float) -> list[Task]:
        """Slow seeds, which must be done within about `seconds`."""
        return []

    @abstractmethod
    def begin_round(self) -> None:
        """Look at the pool, which stays the same until the round's tasks are done."""

    @abstractmethod
    def task(self, effort: int, *, long: bool) -> Task:
        """A long task starts hot and may leave its region; a short one spreads what is known."""

    @abstractmethod
    def front(self, note: str = "") -> Front: ...
