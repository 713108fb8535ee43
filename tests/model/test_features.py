from dataclasses import replace

import pytest

import tcqlib as tcq
from feature_oracle import MIXING, crew_project, interruptible
from oracle import rows


def test_a_mode_over_capacity_is_never_chosen_and_a_stuck_activity_is_named():
    modes = [tcq.Mode(1, use={"crew": 9}), tcq.Mode(5, use={"crew": 2})]
    project = tcq.Project([tcq.Activity("Pour", modes)], capacities={"crew": 3})
    for method in ("exact", "moica"):
        assert rows(tcq.solve(project, method, evaluations=300)) == [(5, 0, 0)]
        with pytest.raises(
            tcq.ProjectError, match=r"'Pour' needs more than the capacity of 'crew'"
        ):
            tcq.solve(replace(project, capacities={"crew": 1}), method)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"capacities": {}}, "'crew' has no capacity"),
        ({"capacities": {"crow": 1}}, "Did you mean 'crew'"),
    ],
)
def test_capacities_must_match_the_resources(change, words):
    with pytest.raises(tcq.ProjectError, match=words):
        replace(crew_project({"A": (1, 1)}), **change)


def test_check_knows_resources_and_groups():
    modes = [tcq.Mode(2, use={"crew": 2}, spend={"steel": 3}), tcq.Mode(2)]
    members = [tcq.Activity(id_, modes, group="g") for id_ in "AB"]
    project = tcq.Project(members, capacities={"crew": 3, "steel": 6})

    def broken(project, mode, start):
        parts = [tcq.Part("A", "1", 0, 2), tcq.Part("B", mode, start, start + 2)]
        return tcq.check(tcq.Schedule(project, parts))

    assert broken(project, "1", 2) == []
    assert broken(project, "1", 1.5) == ["'crew' is used beyond its capacity of 3 at time 1.5"]
    assert broken(project, "2", 0) == ["the group 'g' mixes the methods '1', '2'"]
    assert (
        "6 of 'steel' is spent"
        in broken(replace(project, capacities={"crew": 3, "steel": 5}), "1", 2)[0]
    )


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ([("1", 0, 5), ("2", 9, 19)], "pauses for 4"),
        ([("1", 0, 5), ("2", 4, 14)], "overlap"),
        ([("1", 0, 1), ("2", 1, 19)], "under the least run"),
        ([("1", 0, 5), ("2", 5, 13)], "90 % of its work"),
        ([("1", 0, 3), ("1", 3, 6), ("1", 6, 10)], "runs 3 times"),
    ],
)
def test_check_knows_the_rules_of_preemption(parts, words):
    project = interruptible(MIXING, "A", max_gap=3, min_run=2)
    (message,) = tcq.check(tcq.Schedule(project, [tcq.Part("A", *part) for part in parts]))
    assert words in message
