"""Solve a cvxpy MILP with HiGHS, so that it can be interrupted and its status can be trusted.

cvxpy's own call to HiGHS blocks until the solve ends, and may hand back an infeasible point.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import cvxpy as cp
import highspy
import numpy as np

from tcqlib.run import Run


@dataclass(frozen=True)
class Solution:
    """`bound` is a proven lower bound on the objective: infinite for an infeasible problem."""

    values: dict[int, np.ndarray]  # by variable id; empty when no feasible point was found
    bound: float


def solve(
    problem: cp.Problem,
    run: Run,
    tick: Callable[[], object],
    ends: float,
    gap: float,
    tolerance: float,
) -> Solution:
    """Minimise to within an absolute `gap`, until `ends` on the run's clock.

    The objective must be bounded and have no constant.
    """
    data, _, _ = problem.get_problem_data(cp.HIGHS)
    highs = highspy.Highs()
    options = {
        "output_flag": False,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": gap,
        "mip_feasibility_tolerance": tolerance,
        "time_limit": max(0, ends - run.seconds),
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(_model(data))
    highs.HandleUserInterrupt = True
    run.wait_for(highs.run, highs.cancelSolve, tick)
    status, info = highs.getModelStatus().name, highs.getInfo()
    if status in ("kInfeasible", "kUnboundedOrInfeasible"):
        return Solution({}, math.inf)
    trusted = status in ("kOptimal", "kTimeLimit", "kInterrupt") and info.mip_node_count >= 0
    bound = info.mip_dual_bound if trusted else -math.inf
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Solution({}, bound if math.isfinite(bound) else -math.inf)
    point = np.array(highs.getSolution().col_value)
    return Solution(data["param_prob"].split_solution(point), bound)


def _model(data: dict) -> highspy.HighsLp:
    matrix, upper = data["A"].tocsc(), data["b"]
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.row_upper_ = data["c"], upper
    lp.row_lower_ = np.where(np.arange(len(upper)) < data["dims"].zero, upper, -np.inf)
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    low, high = (
        np.full(lp.num_col_, free) if data[side] is None else np.array(data[side])
        for side, free in (("lower_bounds", -np.inf), ("upper_bounds", np.inf))
    )
    low[data["bool_vars_idx"]], high[data["bool_vars_idx"]] = 0, 1
    lp.col_lower_, lp.col_upper_ = low, high
    whole = {*data["bool_vars_idx"], *data["int_vars_idx"]}
    kinds = highspy.HighsVarType
    lp.integrality_ = [kinds.kInteger if k in whole else kinds.kContinuous for k in range(len(low))]
    return lp
