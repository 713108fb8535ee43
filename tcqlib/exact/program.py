"""What the sweeps and single questions need from a solver, whichever model is behind it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tcqlib.exact.network import Network
from tcqlib.model.front import Front
from tcqlib.run import Run

TIME, COST, LOSS = np.eye(3)


@dataclass(frozen=True, eq=False)
class Outcome:
    """A plan with its (time, cost, loss), if one was found, and a lower bound on the objective.

    `proven` means optimal where there is a plan, and infeasible where there is none.
    """

    plan: Any = None
    values: np.ndarray = field(default_factory=lambda: np.zeros(3, np.int64))
    bound: float = -math.inf
    proven: bool = False

    @property
    def found(self) -> bool:
        return self.plan is not None


class Program(ABC):
    """Optimises in the units of `network`. Plans that matter lie between `least` and `most`."""

    most: np.ndarray
    least = np.zeros(3, np.int64)
    solver = "MILP"
    whole = True  # whether objectives move in steps of 1, or continuously

    def __init__(self, network: Network, run: Run) -> None:
        self.network, self.run = network, run
        self.tick: Callable[[], object] = lambda: None  # called while the solver works

    def minimise(
        self, weights: np.ndarray, ceilings: np.ndarray, seconds: float = math.inf
    ) -> Outcome:
        """Minimise `weights` · (time, cost, loss) under `ceilings` on the three.

        Positive weights are at least 1. A proven plan cannot be bettered by 1 in the objective
        or, in a continuous program, by more than rounding noise.
        """
        self.run.evaluations += 1
        return self._minimise(np.array(weights, float), np.minimum(ceilings, self.most), seconds)

    @abstractmethod
    def _minimise(self, weights: np.ndarray, ceilings: np.ndarray, seconds: float) -> Outcome: ...

    @abstractmethod
    def front(self, plans: Sequence[Any], *, complete: bool = False, note: str = "") -> Front:
        """The front of those plans that meet the run's limits."""

    def quick_plans(self) -> list[Any]:
        """Plans that need no solver, for a run that is cut short."""
        return []

    def lexicographic(
        self, order: Sequence[int], ceilings: np.ndarray, tie_seconds: float = math.inf
    ) -> list[Outcome]:
        """Minimise objectives in turn, each among the ties of those before, while proofs last."""
        ceilings = np.minimum(ceilings, self.most)
        outcomes: list[Outcome] = []
        for column in order:
            seconds = max(tie_seconds, self.run.seconds) if outcomes else math.inf
            outcomes.append(latest := self.minimise(np.eye(3)[column], ceilings, seconds))
            if not (latest.proven and latest.found) or self.run.stop_reason:
                break
            ceilings[column] = latest.values[column]
        return outcomes
