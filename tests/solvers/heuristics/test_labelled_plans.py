"""Plans in a Series or a DataFrame count by their labels, and not by their order."""

import pandas as pd
import pytest

import tcqlib as tcq

CREW = {"crew": 1}
PROJECT = tcq.Project(
    [
        tcq.Activity("Dig", [tcq.Mode(4, 100, use=CREW), tcq.Mode(2, 180, use=CREW)]),
        tcq.Activity("Lay", [tcq.Mode(3, 10, use=CREW), tcq.Mode(1, 50, use=CREW)]),
    ],
    capacities=CREW,
)


def test_modes_are_matched_to_activities_by_their_labels():
    problem = tcq.Problem(PROJECT)
    for modes in (pd.Series({"Lay": 1, "Dig": 0}), pd.DataFrame({"Lay": [1], "Dig": [0]})):
        assert problem.score(modes)[0].tolist() == [[5, 150]]
        assert problem.repair(modes).ravel().tolist() == [0, 1]
        assert problem.front(modes)[0].cost == 150
    assert problem.score(pd.DataFrame([[0, 1]]))[0].tolist() == [[5, 150]]


def test_priorities_are_matched_to_plans_and_activities_by_their_labels():
    modes = pd.DataFrame(0, ["dig first", "lay first"], ["Dig", "Lay"])
    priorities = pd.DataFrame([[9, 1], [1, 9]], ["lay first", "dig first"], ["Lay", "Dig"])
    start, _ = tcq.Problem(PROJECT).times(modes, priorities)
    assert start.tolist() == [[0, 4], [3, 0]]


def test_labels_that_do_not_match_are_refused():
    problem = tcq.Problem(PROJECT)
    with pytest.raises(tcq.ProjectError, match="modes have the label 'Dgi'"):
        problem.score(pd.Series({"Dgi": 0, "Lay": 1}))
    modes = pd.DataFrame(0, ["a", "b"], ["Dig", "Lay"])
    with pytest.raises(tcq.ProjectError, match="other labels"):
        problem.score(modes, modes.set_axis(["a", "c"]))
