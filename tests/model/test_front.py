import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

import tcqlib as tcq
from oracle import assert_sound, build, rows

CRASH = {"A": [(2, 50, 0.7), (4, 30, 0.9), (6, 20, 0.8), (9, 19, 0.8)]}


def test_best_by_hand():
    front = tcq.solve(build(CRASH))
    assert front.best("cost").time == 9
    assert front.best("cost", deadline=5).cost == 30
    assert front.best("time", budget=25).time == 6
    assert front.best("time", min_quality=0.8).time == 4
    assert front.best("quality", budget=20).time == 6


def test_every_point_meets_its_own_values_as_limits(clinic_front):
    for plan in clinic_front.thin(60):
        limits = {"deadline": plan.time, "budget": plan.cost, "min_quality": plan.quality}
        assert clinic_front.best("cost", **limits) == plan


def test_only_a_proof_makes_limits_infeasible():
    project = build(CRASH)
    with pytest.raises(tcq.Infeasible, match="shortest time is 2"):
        tcq.solve(project).best(deadline=1)
    with pytest.raises(tcq.NothingFound, match="not complete"):
        tcq.solve(project).thin(2).best(deadline=1)
    with pytest.raises(tcq.NothingFound, match="solved with a deadline of 4"):
        tcq.solve(project, deadline=4).best(budget=25)


def test_thin_keeps_the_extremes_and_covers_the_front(clinic_front):
    thin = clinic_front.thin(30)
    full, kept = clinic_front.to_frame(), thin.to_frame()
    assert (len(thin), thin.complete) == (30, False)
    assert set(rows(thin)) <= set(rows(clinic_front))
    assert (kept.time.min(), kept.cost.min()) == (full.time.min(), full.cost.min())
    assert kept.quality.max() == full.quality.max()
    span = full.max() - full.min()
    # No point is farther from the kept ones than any two of those are from each other.
    assert cdist(full / span, kept / span).min(axis=1).max() <= pdist(kept / span).min()
    assert_sound(thin)
    assert clinic_front.thin(10**6).complete


def test_the_cost_curve_goes_past_the_least_total():
    front = tcq.solve(build(CRASH, indirect_cost=6, fixed_cost=1))
    assert [row[:2] for row in rows(front)] == [(2, 63), (4, 55)]
    assert front.cost_curve().to_numpy().tolist() == [
        [2, 51, 12, 63],
        [4, 31, 24, 55],
        [6, 21, 36, 57],
        [9, 20, 54, 74],
    ]


def test_rows_count_from_either_end(clinic_front):
    assert clinic_front[-1] == clinic_front[np.int64(len(clinic_front) - 1)]
    with pytest.raises(IndexError):
        clinic_front[len(clinic_front)]
