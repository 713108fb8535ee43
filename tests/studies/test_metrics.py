import math

import pandas as pd
import pytest

import tcqlib as tcq
from tcqlib.model.points import points_of
from tcqlib.studies import metrics

REFERENCE = [(0, 10, 0), (4, 4, 0), (10, 0, 0)]
FRONT = [(0, 10, 0), (7, 8, 0), (10, 1, 0)]  # at distances 0, 5 and 1


def test_the_papers_metrics_by_hand():
    assert metrics.nns(FRONT, REFERENCE) == 1
    assert metrics.er(FRONT, REFERENCE) == pytest.approx(2 / 3)
    assert metrics.gd(FRONT, REFERENCE) == pytest.approx(2)
    assert metrics.sm(FRONT, REFERENCE) == pytest.approx(math.sqrt((4 + 9 + 1) / 2))
    assert metrics.dm(FRONT) == pytest.approx(math.sqrt(2 * math.sqrt(181) + math.sqrt(58)))


def test_hypervolume_and_igd_plus_by_hand():
    area = 0.4 * 0.1 + 0.6 * 0.7 + 0.1 * 1.1
    assert metrics.hypervolume(REFERENCE, REFERENCE) == pytest.approx(area * 1.1)
    assert metrics.igd_plus(FRONT, REFERENCE) == pytest.approx((0 + 0.5 + 0.1) / 3)
    assert metrics.score(FRONT, REFERENCE)["HV share"] == pytest.approx((0.07 + 0.09 + 0.1) / area)


def test_more_quality_is_better():
    good, poor = [(1, 1, 0.9)], [(1, 1, 0.8)]
    assert (metrics.nns(good, poor), metrics.nns(poor, good)) == (1, 0)
    assert metrics.reference_set([poor, good, good]).to_numpy().tolist() == [[1, 1, 0.9]]


def test_an_empty_front_scores_nothing_and_an_empty_reference_is_refused():
    score = metrics.score([], REFERENCE)
    assert (score["NNS"], score["HV share"]) == (0, 0)
    assert math.isnan(score["GD"])
    with pytest.raises(tcq.ProjectError, match="reference set is empty"):
        metrics.gd(FRONT, [])


def test_afruzis_metrics_by_hand():
    assert metrics.qm([FRONT, REFERENCE]) == [0.25, 0.75]
    assert metrics.mid(REFERENCE, REFERENCE) == pytest.approx((2 + math.sqrt(0.32)) / 3)
    assert metrics.ras(FRONT, REFERENCE) == pytest.approx((1 + 1.5 + 1.1) / 3)
    assert metrics.rdi([2, 4, 10]).tolist() == [0, 0.25, 1]
    assert metrics.rdi([2, 4, 10], higher_is_better=True).tolist() == [1, 0.75, 0]


def test_a_point_with_labels_goes_by_them():
    point = pd.Series({"quality": 0.9, "cost": 200, "time": 5})
    assert points_of([point, pd.Series([6, 100, 0.8])]).tolist() == [[5, 200, 0.9], [6, 100, 0.8]]
