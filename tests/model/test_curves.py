import math

import pytest

import tcqlib as tcq

A1 = {"crash_duration": 3, "crash_cost": 2000, "max_duration": 10, "delay_cost": 375}


def test_curves_pass_through_their_ends_and_give_a1s_constants():
    cost = {m.duration: m.cost for m in tcq.crash_modes(8, 500, curve="exponential", **A1)}
    assert list(cost) == [8, 7, 6, 5, 4, 3, 9, 10]
    assert (cost[3], cost[8], cost[10]) == (2000, 500, 375)
    for days, value in cost.items():
        alpha, beta = (4594.79, 0.27726) if days <= 8 else (1580.25, 0.14384)
        assert value == pytest.approx(alpha * math.exp(-beta * days), rel=2e-5)
    assert [m.cost for m in tcq.crash_modes(8, 500, **A1)] == [
        500,
        800,
        1100,
        1400,
        1700,
        2000,
        437.5,
        375,
    ]


def test_an_activity_that_cannot_be_crashed_and_one_with_half_days():
    assert tcq.crash_modes(5, 90, crash_duration=5, crash_cost=90) == [tcq.Mode(5, 90, name="5")]
    assert [m.duration for m in tcq.crash_modes(4.5, crash_duration=2.5)] == [4.5, 4, 3, 2.5]
