import hashlib
import itertools

import numpy as np
import pytest

import tcqlib as tcq
from tcqlib.studies import generate


def closure(pairs, count):
    pairs = set(pairs)
    for k, i, j in itertools.product(range(count), repeat=3):
        if (i, k) in pairs and (k, j) in pairs:
            pairs.add((i, j))
    return pairs


@pytest.mark.parametrize("strength", [0, 0.25, 0.6, 1])
def test_a_network_is_a_partial_order_of_the_given_strength(strength):
    pairs = generate.network(16, order_strength=strength, seed=1)
    direct = generate.network(16, order_strength=strength, seed=1, transitive=False)
    assert len(pairs) == strength * 120
    assert closure(pairs, 16) == closure(direct, 16) == set(pairs)
    assert all(pair not in closure(set(direct) - {pair}, 16) for pair in direct)


def test_a_generalized_project_follows_the_papers_procedure():
    project = generate.generalized(30, arcs=300, seed=2)
    assert (
        project == generate.generalized(30, arcs=300, seed=2) != generate.generalized(30, arcs=300)
    )
    assert len(project.links) == 300
    assert {link.kind for link in project.links} == {"FS", "SS", "FF", "SF"}
    assert {link.lag for link in project.links} == set(range(-10, 11)) - {0}
    assert {len(activity.modes) for activity in project.activities} == {2, 3, 4, 5}
    for activity in project.activities:
        for fast, slow in itertools.pairwise(activity.modes):
            assert 10 <= fast.duration < slow.duration <= 50
            assert fast.cost > slow.cost


def test_a_wide_project_links_only_within_its_reach():
    project = generate.wide(200, reach=7, seed=1)
    assert project == generate.wide(200, reach=7, seed=1) != generate.wide(200, reach=7)
    assert {int(k.successor[1:]) - int(k.predecessor[1:]) for k in project.links} == {*range(1, 8)}


def test_too_many_arcs_are_refused():
    with pytest.raises(tcq.ProjectError, match="from 0 to 45"):
        generate.network(10, arcs=46)


def test_the_generator_follows_section_4_1(clinic):
    project = generate.mode_identity(clinic, resources=3, methods=2, groups=4)
    assert project.links == clinic.links
    assert len({activity.group for activity in project.activities}) == 4
    for activity in project.activities:
        for normal, crash in zip(activity.modes[::2], activity.modes[1::2], strict=True):
            assert normal.method == crash.method
            assert normal.duration / 3 <= crash.duration <= normal.duration <= 10
            assert (crash.cost >= normal.cost, crash.quality <= normal.quality) == (True, True)
            assert all(1.5 * use <= crash.use[name] <= 2 * use for name, use in normal.use.items())


def fingerprint(project):
    def amounts(table):
        return sorted((name, float(amount)) for name, amount in table.items())

    def modes(activity):
        return [
            (float(m.duration), float(m.cost), m.quality, amounts(m.use)) for m in activity.modes
        ]

    activities = [(a.id, a.group, a.max_interruptions, modes(a)) for a in project.activities]
    links = [(k.predecessor, k.successor, k.rule) for k in project.links]
    text = repr([activities, links, amounts(project.capacities)])
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def test_a_seed_still_gives_the_project_that_it_gave_in_0_1_0():
    assert fingerprint(generate.generalized(12, seed=3)) == "9958a5656b36"
    assert fingerprint(generate.preemptive(6, seed=3)) == "c3cfcd4382ad"
    assert fingerprint(generate.wide(20, seed=3)) == "6e322b833f48"
    assert fingerprint(generate.mode_identity(14, resources=3, seed=3)) == "6eec0593ddcd"


@pytest.mark.parametrize(
    ("count", "cheapest", "dearest", "worst"),
    [(10, 29_590, 31_397, 0.834), (50, 143_016, 153_579, 0.8222), (100, 293_269, 314_310, 0.8327)],
)
def test_fitted_projects_have_the_bounds_of_table_5(count, cheapest, dearest, worst):
    projects = [generate.generalized(count, arcs=0, fitted=True, seed=k) for k in range(3)]
    modes = [activity.modes for project in projects for activity in project.activities]
    low, high = (sum(choices[k].cost for choices in modes) / len(projects) for k in (-1, 0))
    assert high == pytest.approx(dearest, rel=0.03)
    assert high - low == pytest.approx(dearest - cheapest, rel=0.15)
    assert np.mean([min(m.quality for m in choices) for choices in modes]) == pytest.approx(
        worst, abs=0.02
    )


def test_fitted_qualities_come_from_the_five_bands_of_figure_7():
    activities = generate.preemptive(60, fitted=True).activities
    assert {activity.modes[0].quality for activity in activities} == {0.99}
    slower = np.array([mode.quality for activity in activities for mode in activity.modes[1:]])
    assert (slower.min(), slower.max()) == (0.75, 0.99)
    top = np.mean([5 / 5, 5 / 10, 5 / 15, 5 / 20, 5 / 25])  # each band's share from 0.95 up
    assert (slower >= 0.95).mean() == pytest.approx(top, abs=0.05)


def test_fitted_methods_use_different_resource_types():
    for activity in generate.mode_identity(12, fitted=True).activities:
        kinds = [frozenset(mode.use) for mode in activity.modes]
        assert kinds[::2] == kinds[1::2]
        assert len(set(kinds)) == 3
    with pytest.raises(tcq.ProjectError, match="Give more resources, or fewer methods"):
        generate.mode_identity(5, resources=1, fitted=True)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: generate.network(10**6), "activities is 1,000,000, over the limit of 5,000"),
        (lambda: generate.preemptive(3000), "4,498,500 arcs, over the limit of 2,000,000"),
        (lambda: generate.wide(10**9), "over the limit of 100,000"),
        (lambda: generate.mode_identity(5, methods=10**9), "methods is 1,000,000,000, over"),
        (lambda: generate.mode_identity(5, resources=10**9), "resources is 1,000,000,000, over"),
    ],
)
def test_a_size_that_would_run_away_is_refused(make, message):
    with pytest.raises(tcq.ProjectError, match=message):
        make()
