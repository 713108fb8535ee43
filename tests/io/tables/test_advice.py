"""Whoever does what a message says gets on, and never meets the same message again."""

import ast
import itertools
import re
import warnings

import pytest

import tcqlib as tcq

ADVICE = re.compile(
    r"\b(columns|ignore|cells|sheet|start|decimal|dates)=(\{[^}]*\}|\[[^]]*\]|'[^']*')"
)
MOST_STEPS = 4
HEADERS = {
    "plain": ["ID,Duration,Pred"],
    "two rows": ["Task,Normal,Immediate", "ID,Duration,Predecessors"],
    "unknown links": ["ID,Duration,Elozmeny"],
    "unknown ids": ["Kulcs,Duration,Pred"],
}
# A header and three cells each, to the right of the table.
EXTRAS = {
    "none": ["", "", "", ""],
    "names": [",Name", ",Dig", ",Lay", ",Fill"],
    "second time": [",Time", ",9", ",8", ",7"],
    "two doubtful": [",Lag,Crashable", ",0,no", ",0,no", ",0,no"],
    "more links": [",Needs", ",", ",A", ",B"],
    "finish": [",Finish", ",2027-03-03", ",2027-03-09", ",2027-03-11"],
    "late start": [",Start", ",1/3/27", ",4/3/27", ",5/4/27"],
    "side table": [",,Crew,Cost", ",,Masons,90", ",,,", ",,,"],
}
ABOVE = {"none": [], "figures": ["Site,12,", ""], "table": ["Job,Days", "Shed,soon", ""]}
BELOW = {
    "none": [],
    "results": ["", "A,0,3", "B,3,7"],
    "table": ["", "Crew,Size,Rate", "Masons,4,90"],
    "stray": ["", "Crew size,6,"],
}


def outcome(path, options):
    """The refusal, or else the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            tcq.read(path, **options)
        except tcq.ProjectError as error:
            return [str(error)]
    return [str(warning.message) for warning in caught]


def ways_on(message, options):
    """The options after each piece of advice that has a value, with those given so far."""
    offers = [(m[1], m[2], m.start()) for m in ADVICE.finditer(message) if "..." not in m[2]]
    ways = []
    for name, text, position in offers:
        is_joined = message[:position].endswith(" and ")  # as in: give this and that
        way = ways.pop() if is_joined else dict(options)
        value = ast.literal_eval(text)
        if name == "columns":
            value = way.get(name, {}) | value
        elif name == "ignore":
            value = way.get(name, []) + value
        ways.append(way | {name: value})
    return ways


def follow(path, options, seen):
    """Take every way on, and return how many steps there were."""
    steps = 0
    messages = outcome(path, options)
    assert not seen or seen[-1] not in messages, options
    for message in messages[:1] if len(seen) < MOST_STEPS else []:
        assert message not in seen, options
        for way in ways_on(message, options):
            steps += 1 + follow(path, way, [*seen, message])
    return steps


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize("extra", EXTRAS)
def test_advice_leads_on(table, header, extra):
    *upper, lower = HEADERS[header]
    rows = [lower, "A,3,", "B,4,A", "C,2,B"]
    rows = upper + [row + more for row, more in zip(rows, EXTRAS[extra], strict=True)]
    steps = 0
    for above, below in itertools.product(ABOVE.values(), BELOW.values()):
        steps += follow(table("\n".join(above + rows + below)), {}, [])
    assert steps


def test_a_range_that_is_offered_keeps_both_rows_of_the_header(table):
    path = table("Site,12\n\nTask,Normal,,Crash,\n,Time,Cost,Time,Cost\nA,3,10,2,15\n")
    (message,) = outcome(path, {})
    (way,) = ways_on(message, {})
    assert [mode.cost for mode in tcq.read(path, **way).activities[0].modes] == [10, 15]


def test_either_of_two_durations_is_offered_and_neither_as_the_id(table):
    path = table("Task,Days,Duration\nA,1,2\nB,3,4\n")
    (message,) = outcome(path, {})
    assert ways_on(message, {}) == [{"columns": {"duration": k}} for k in ("Days", "Duration")]


def test_a_second_column_to_ignore_does_not_replace_the_first(table):
    path = table("ID,Duration,Lag,Crashable\nA,3,0,no\n")
    assert "Keep those that you ignore" in outcome(path, {"ignore": ["Lag"]})[0]


def test_a_header_that_is_only_a_sign_may_be_named_as_the_id(table):
    project = tcq.read(table("*,Duration\nA,3\n"), columns={"activity": "*"})
    assert project.activities[0].id == "A"


def test_a_day_rate_that_is_taken_for_a_slope_is_not_lost(table):
    rate = {"columns": {"cost_per_period": "Cost (£/day)"}}
    advice = re.escape(f"columns={rate['columns']}")
    path = table("Task,Pred,Days,Cost (£/day)\nA,,4,400\nB,A,6,500\n")
    with pytest.raises(tcq.ProjectError, match=advice):
        tcq.read(path)
    assert tcq.decode(tcq.read(path, **rate)).cost == 4 * 400 + 6 * 500

    path = table("Task,Pred,Days,Cost (£/day),Reduction\nA,,4,400,0\nB,A,6,500,0\n")
    with pytest.raises(tcq.ProjectError, match=advice):
        tcq.read(path)
    assert tcq.decode(tcq.read(path, **rate)).cost == 4 * 400 + 6 * 500
