import itertools

import pytest

import tcqlib as tcq
from feature_oracle import PHI, project_of


def test_calibration_finds_the_cheapest_safe_plan_of_a_chain():
    modes = [tcq.Mode(d, 100 - 5 * d, duration_sd=1) for d in (10, 9, 8, 7)]
    project = project_of(
        dict.fromkeys("ABCD", modes), [tcq.Link(*p) for p in itertools.pairwise("ABCD")]
    )
    result = tcq.calibrate(project, deadline=40, probability=0.95, draws=20_000)
    assert result.schedule.cost == 400 - 5 * 36  # 4 days of slack are two deviations; 3 are too few
    assert result.probability == pytest.approx(PHI(2), abs=0.005)
    assert result.confidence < 0.95
    with pytest.raises(tcq.NothingFound, match=r"best reached 0\.69"):
        tcq.calibrate(project, deadline=29, draws=50_000)
