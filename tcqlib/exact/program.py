"""What the sweeps and single questions need from a solver, whichever model is behind it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tcqlib.exact.network import Network
from tcqlib.model.front import Front
from tcqlib.model.limits import Limits
from tcqlib.model.schedule import Schedule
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


@dataclass(frozen=True, eq=False)
class Question:
    """An objective that falls below its floor counts as the floor. `ends` is on the run's clock."""

    weights: np.ndarray
    ceilings: np.ndarray
    floors: np.ndarray | None
    ends: float

    def objective(self, values: np.ndarray) -> float:
        return float(
            self.weights @ (values if self.floors is None else np.maximum(values, self.floors))
        )


class Program(ABC):
    """Optimises in the units of `network`. Plans that matter lie between `least` and `most`."""

    most: np.ndarray
    least = np.zeros(3, np.int64)
    solver = "MILP"
    caveat = ""  # why the whole front lies beyond the program
    whole = True  # whether objectives move in steps of 1, or continuously

    def __init__(self, network: Network, run: Run) -> None:
        self.network, self.run = network, run
        self.tick: Callable[[], object] = lambda: None  # called while the solver works

    def ceilings(self, limits: Limits | None = None) -> np.ndarray:
        """The given limits, or the run's, in the program's units."""
        return np.minimum(
            self.network.ceilings(limits or self.run.limits, whole=self.whole), self.most
        )

    def minimise(
        self,
        weights: np.ndarray,
        ceilings: np.ndarray,
        seconds: float = math.inf,
        *,
        floors: np.ndarray | None = None,
    ) -> Outcome:
        """Minimise `weights` · (time, cost, loss) under `ceilings`. See `Question` for `floors`.

        Positive weights are at least 1. A proven plan cannot be bettered by 1 in the objective
        or, in a continuous program, by more than rounding noise.
        """
        self.run.evaluations += 1
        ends = self.run.seconds + min(seconds, self.run.seconds_left)
        return self._minimise(
            Question(np.array(weights, float), np.minimum(ceilings, self.most), floors, ends)
        )

    @abstractmethod
    def _minimise(self, question: Question) -> Outcome: ...

    def point(self, plan: Any) -> np.ndarray:
        """A plan's time, cost and quality; NaN if it breaks a rule or a limit."""
        return np.vstack([self.front([plan])._points, np.full(3, np.nan)])[0]

    def schedule(self, plan: Any) -> Schedule:
        return self.front([plan])[0]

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
