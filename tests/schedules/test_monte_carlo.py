import numpy as np
import pytest

import tcqlib as tcq
from feature_oracle import PHI, project_of
from oracle import random_project
from tcqlib.runtime import machine
from tcqlib.schedules import monte_carlo


def test_simulation_of_two_parallel_activities_by_hand():
    modes = {
        "A": [tcq.Mode(20, duration_sd=3)],
        "B": [tcq.Mode(18, duration_sd=4)],
        "C": [tcq.Mode(1)],
    }
    plan = tcq.decode(project_of(modes, [tcq.Link("A", "C"), tcq.Link("B", "C")]))
    simulation = tcq.simulate(plan)
    assert simulation.chance(deadline=24).probability["all"] == pytest.approx(
        PHI(1) * PHI(1.25), abs=0.006
    )
    assert list(simulation.criticality) == pytest.approx([PHI(0.4), PHI(-0.4), 1], abs=0.006)
    assert simulation.to_frame().equals(tcq.simulate(plan).to_frame())
    assert simulation.percentiles([50]).time[50] == simulation.to_frame().time.median()
    assert (
        tcq.plots.s_curve(simulation, mark=24).lines[-1].get_ydata()[0]
        == simulation.chance(deadline=24).probability["all"]
    )
    assert [bar.get_width() for bar in tcq.plots.criticality(simulation).patches] == sorted(
        simulation.criticality
    )[::-1]


@pytest.mark.parametrize("seed", range(15))
def test_without_variance_every_draw_is_the_schedule(seed):
    plan = tcq.solve(random_project(seed, size=(4, 8)))[0]
    simulation = tcq.simulate(plan, draws=3)
    assert simulation.to_frame().to_numpy() == pytest.approx(
        np.tile([plan.time, plan.cost, plan.quality], (3, 1))
    )
    assert set(simulation.criticality.index[simulation.criticality == 1]) == set(plan.critical)


def test_negative_draws_maximum_lags_and_resources():
    short = tcq.simulate(tcq.decode(project_of({"A": [tcq.Mode(1, duration_sd=1)]})))
    assert (short.to_frame().time.min(), short.clipped) == (0, pytest.approx(PHI(-1), abs=0.005))
    pair = {"A": [tcq.Mode(10, duration_sd=1)], "B": [tcq.Mode(2)]}
    window = tcq.simulate(
        tcq.decode(project_of(pair, [tcq.Link("A", "B"), tcq.Link("A", "B", "SS", 0, 11)]))
    )
    assert window.broken == pytest.approx(PHI(-1), abs=0.005)
    assert window.chance(deadline=99).probability["deadline"] == pytest.approx(1 - window.broken)
    sharing = {id_: [tcq.Mode(10, duration_sd=1, use={"crew": 1})] for id_ in "AB"}
    time = tcq.simulate(tcq.decode(project_of(sharing, capacities={"crew": 1}))).to_frame().time
    assert (time.mean(), time.var()) == pytest.approx((20, 2), abs=0.05)


@pytest.mark.parametrize(
    ("free", "draws", "message"),
    [
        (np.inf, 10**9, "50,000,000 is the limit"),
        (machine.ASSUMED_MEMORY, 10**9, "fit in the free memory"),  # the system does not say
        (120e6, 2 * 10**6, "1,000,000 fit in the free memory"),
    ],
)
def test_too_many_draws_are_refused_with_the_number_that_fit(free, draws, message, monkeypatch):
    monkeypatch.setattr(monte_carlo, "free_memory", lambda: free)
    plan = tcq.decode(project_of({"A": [tcq.Mode(4, duration_sd=1)]}, []))
    with pytest.raises(tcq.ProjectError, match=message):
        tcq.simulate(plan, draws=draws)
    assert len(tcq.simulate(plan).to_frame()) == 100_000
