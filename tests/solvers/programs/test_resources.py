import subprocess
import sys

import pandas as pd
import pytest

import tcqlib as tcq
from feature_oracle import points_with_resources, with_resources
from oracle import assert_sound, pareto, rows, within


@pytest.mark.parametrize("renewable", [True, False])
@pytest.mark.parametrize("seed", range(20))
def test_exact_and_optimize_equal_brute_force(seed, renewable):
    project = with_resources(seed, renewable, max_lags=0.2)
    limits = {"min_quality": 0.7} if seed % 3 == 0 else {}
    if not (expected := pareto(within(points_with_resources(project), **limits))):
        with pytest.raises(tcq.Infeasible):
            tcq.solve(project, "exact", engine="milp", **limits)
        return
    front = tcq.solve(project, "exact", engine="milp", **limits)
    assert front.complete
    assert rows(front) == expected
    assert_sound(front, **limits)
    assert tcq.optimize(project, "cost", **limits).value == min(cost for _, cost, _ in expected)
    assert set(rows(tcq.solve(project, "eec", cost_step=0.5, quality_step=0.5, **limits))) <= set(
        expected
    )


@pytest.mark.parametrize(
    "name", ["psplib/j1010_1.mm", "psplib/j301_1.sm", "psplib/pat1.rcp", "rcpsp-max/j10-PSP1.SCH"]
)
def test_published_optima(benchmarks, name):
    known = pd.read_csv((benchmarks / name).with_name("makespans.csv"), index_col="file")
    answer = tcq.optimize(tcq.read(benchmarks / name), "time")
    assert (answer.proven, answer.value) == (True, known.makespan[name.split("/")[1]])
    assert tcq.check(answer.schedule) == []


@pytest.mark.parametrize(
    "order",
    [("ortools.sat.python.cp_model", "highspy"), ("highspy", "ortools.sat.python.cp_model")],
)
def test_both_solvers_load_in_either_order(order):
    script = "import {}, {} as _; import highspy; highspy.Highs().run()".format(*order)
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
