import itertools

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
