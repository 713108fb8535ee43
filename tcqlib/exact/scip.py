"""Solve a cvxpy program that has cones and integers with SCIP."""

import math

import cvxpy as cp

from tcqlib.exact.highs import Solution
from tcqlib.run import Run


def solve(problem: cp.Problem, run: Run, ends: float, gap: float, tolerance: float) -> Solution:
    """As `highs.solve`. SCIP takes an interrupt itself."""
    data, chain, _ = problem.get_problem_data(cp.SCIP)
    settings = {
        "limits/time": min(max(0, ends - run.seconds), run.seconds_left, 1e9),
        "limits/absgap": gap,
        "numerics/feastol": tolerance,
    }
    result = chain.solve_via_data(problem, data, solver_opts={"scip_params": settings})
    status = result["scip_status"]
    run.interrupted |= status == "userinterrupt"
    if status in ("infeasible", "inforunbd"):
        return Solution({}, math.inf)
    values = data["param_prob"].split_solution(result["primal"]) if "primal" in result else {}
    return Solution(values, result["model"].getDualbound())
