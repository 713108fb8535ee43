from dataclasses import FrozenInstanceError, replace

import pytest

import tcqlib as tcq
from oracle import assert_sound, build

ONE = [tcq.Mode(1)]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: tcq.Mode(-1), "duration is -1"),
        (lambda: tcq.Mode("3"), "finite number"),
        (lambda: tcq.Mode(1, float("inf")), "finite number"),
        (lambda: tcq.Mode(1, 1, 95), "from 0 to 1"),
        (lambda: tcq.Activity("A", []), "one or more Mode"),
        (lambda: tcq.Activity("A,B", ONE), "commas"),
        (lambda: tcq.Activity("A", [tcq.Mode(1, name="x")] * 2), "two modes named 'x'"),
        (lambda: tcq.Link("A", "B", "XS"), "not a link type"),
        (lambda: tcq.Link("A", "A"), "follows itself"),
        (lambda: tcq.Link("A", "B", "FS", 3, 1), "below its minimum"),
        (lambda: tcq.Project([]), "no activities"),
        (lambda: tcq.Project([tcq.Activity("A", ONE)] * 2), "two activities"),
        (lambda: tcq.Project([tcq.Activity("A", ONE, weight=0)]), "every weight is 0"),
        (lambda: build({"A": [(1,)]}, indirect_cost=-1), "indirect_cost is -1"),
        (lambda: build({"Dig": [(1,)]}, [("Dig", "Lay")]), "'Lay', which is not an activity"),
        (lambda: build({"A": [(1, 1e17)]}), "too large"),
        (lambda: build({"A": [(2,)], "B": [(1,)]}, [("A", "B"), ("B", "A")]), "'A' → 'B' → 'A'"),
        (lambda: tcq.decode(tcq.example(), {"B": "spade"}), "no mode 'spade'"),
        (lambda: tcq.solve("site.csv"), "tcq.read"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(tcq.ProjectError, match=words):
        make()


def test_a_project_is_immutable(clinic):
    with pytest.raises(FrozenInstanceError):
        clinic.fixed_cost = 0
    assert hash(clinic) == hash(tcq.example())


def test_objectives_are_those_that_the_project_has():
    assert build({"A": [(1,)]}).objectives == ("time",)
    assert build({"A": [(1,)]}, indirect_cost=2).objectives == ("time", "cost")
    assert build({"A": [(1, 0, 0.5)]}).objectives == ("time", "quality")


def test_endless_decimals_are_rounded_with_a_warning():
    with pytest.warns(tcq.ProjectWarning, match="rounded to 6 decimals"):
        project = build({"A": [(8**0.5, 2000 / 7), (0.5, 400)], "B": [(2**0.5, 1)]}, [("A", "B")])
    assert project.activities[0].modes[0].duration == 2.828427
    assert_sound(tcq.solve(project))


PAIR = {"A": [(4, 10, 0.9)], "B": [(2, 20, 0.7)]}


@pytest.mark.parametrize(("kind", "first"), [("FS", 10), ("SS", 6), ("FF", 8), ("SF", 4)])
def test_check_knows_the_window_of_each_link_type(kind, first):
    project = build(PAIR, [("A", "B", kind, 1, 3)])

    def broken(start):
        parts = [tcq.Part("A", "1", 5, 9), tcq.Part("B", "1", start, start + 2)]
        return tcq.check(tcq.Schedule(project, parts))

    assert broken(first) == broken(first + 2) == []
    assert "minimum of 1" in broken(first - 0.01)[0]
    assert "maximum of 3" in broken(first + 2.01)[0]


@pytest.mark.parametrize(
    ("parts", "limits", "words"),
    [
        ([], {}, "'B' runs 0 times"),
        ([("B", "1", 0, 2), ("Z", "1", 0, 2)], {}, "'Z' is not an activity"),
        ([("B", "9", 0, 2)], {}, "no mode '9'"),
        ([("B", "1", -1, 1)], {}, "before 0"),
        ([("B", "1", 0, 3)], {}, "lasts 3"),
        ([("B", "1", 0, 2)], {"deadline": 3.9}, "past the deadline"),
        ([("B", "1", 0, 2)], {"budget": 42.9}, "cost of 43 is over"),
        ([("B", "1", 0, 2)], {"min_quality": 0.81}, "quality of 0.8 is under"),
    ],
)
def test_check_names_each_broken_rule(parts, limits, words):
    project = build(PAIR, indirect_cost=2, fixed_cost=5)
    plan = tcq.Schedule(project, [tcq.Part("A", "1", 0, 4), *(tcq.Part(*p) for p in parts)])
    (message,) = tcq.check(plan, **limits)
    assert words in message


def test_users_text_is_escaped_in_notebooks():
    evil = "<script>alert(1)</script>"
    activity = tcq.Activity(evil, [tcq.Mode(1, name=evil)], name=evil)
    project = tcq.Project([activity], name=evil)
    front = replace(tcq.solve(project), note=evil)
    for thing in (project, front, front[0]):
        assert "<script" not in thing._repr_html_()
        assert "&lt;script" in thing._repr_html_()
