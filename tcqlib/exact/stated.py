"""What the programs that are stated in cvxpy have in common."""

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array

from tcqlib.model.resources import Resources


class Statement:
    """Three objectives and the rules, compiled once for any weights, ceilings and floors."""

    def __init__(self, totals: cp.Expression, rules: list[cp.Constraint]) -> None:
        self.weights = cp.Parameter(3, nonneg=True)
        self.ceilings, self.floors = cp.Parameter(3), cp.Parameter(3)
        rules = [*rules, totals <= self.ceilings]
        # The plain objective stays in the model's own variables, where HiGHS sees it is whole.
        self.plain = cp.Problem(cp.Minimize(self.weights @ totals), rules)
        counted = cp.Variable(3)
        floored = [*rules, counted >= totals, counted >= self.floors]
        self.floored = cp.Problem(cp.Minimize(self.weights @ counted), floored)

    def problem(
        self, weights: np.ndarray, ceilings: np.ndarray, floors: np.ndarray | None
    ) -> cp.Problem:
        self.weights.value, self.ceilings.value = weights, ceilings.astype(float)
        if floors is None:
            return self.plain
        self.floors.value = floors
        return self.floored


def link_rules(
    arcs: np.ndarray, lags: np.ndarray, start: cp.Expression, finish: cp.Expression
) -> list[cp.Constraint]:
    """time(head) >= time(tail) + lag for every arc."""
    if not len(arcs):
        return []
    events = cp.hstack([start, finish])
    tail, head = (arcs[:, :2] // 2 + arcs[:, :2] % 2 * start.size).T
    return [events[head] >= events[tail] + lags]


def choice_rules(resources: Resources, chosen: cp.Variable) -> list[cp.Constraint]:
    """Σ spend × binary <= capacity, and a group's members take a method together."""
    rules: list[cp.Constraint] = []
    if resources.stock.size:
        rules.append(resources.spend.T @ chosen <= resources.stock)
    if not resources.usable.all():
        rules.append(chosen[np.flatnonzero(~resources.usable)] == 0)
    return rules + [cp.sum(chosen[a]) == cp.sum(chosen[b]) for a, b in resources.identities()]


def grouping(owner: np.ndarray, count: int) -> csr_array:
    """The matrix that sums entries by their owner."""
    entries = np.ones(len(owner)), (owner, np.arange(len(owner)))
    return csr_array(entries, shape=(count, len(owner)))
