"""An empty cell never makes a mode free, or as good as the usual one."""

import pytest

import tcqlib as tcq

SCHEDULE = "activity,duration,cost,impact:co2,use:crew,capacity:crew\nA,6,100,7,2,2\n"


@pytest.mark.parametrize("gap", ["", "N/A", "-"])
@pytest.mark.parametrize(
    ("content", "missing"),
    [
        ("ID,Duration,reduction,slope\nA,6,2,{}\nB,4,1,300", "slope"),
        ("ID,Duration,Cost,Crash time,slope\nA,6,0,4,{}", "slope"),
        ("ID,Duration,Cost,Crash time,Crash cost\nA,6,0,4,{}", "crash_cost"),
        ("ID,Duration,Cost,max_duration,delay_cost\nA,6,0,8,{}", "delay_cost"),
        ("ID,Duration,Quality,Crash time,Crash quality\nA,6,0.9,4,{}", "crash_quality"),
        ("ID,Duration,Normal cost per day\nA,6,{}", "cost_per_period"),
    ],
)
def test_a_gap_that_counts_is_refused(table, content, missing, gap):
    with pytest.raises(tcq.ProjectError, match=f"the {missing} of 'A' is missing"):
        tcq.read(table(content.format(gap)))


@pytest.mark.parametrize(
    "content",
    ["ID,Duration,impact:co2\nA,6,5\nA,4,N/A", "ID,D1,impact:co2,D2,impact:co2\nA,6,5,4,N/A"],
)
def test_an_unknown_impact_is_not_taken_for_none(table, content):
    with pytest.raises(tcq.ProjectError, match="the impact:co2 of 'A' is 'N/A'"):
        tcq.read(table(content))


def test_a_gap_that_does_not_count_and_a_zero_are_read(table):
    rows = "A,,6,0,N/A,1\nB,A,4,1,300,1\nC,B,2,1,0,1\nEnd,C,0,,,"
    front = tcq.solve(tcq.read(table("ID,Pred,Duration,reduction,slope,impact:co2\n" + rows)))
    assert [(plan.time, plan.cost) for plan in front] == [(10, 300), (11, 0)]


@pytest.mark.parametrize("column", ["cost", "slope"])
def test_a_shorter_option_needs_its_price(table, column):
    options = table(f"activity,mode,duration,{column}\nA,fast,4,\n", "options.csv")
    with pytest.raises(tcq.ProjectError, match=r"row 2: the mode 'fast' of 'A' .* no price"):
        tcq.read(table(SCHEDULE), options=options)


def test_an_option_keeps_what_its_table_has_no_column_for(table):
    options = table("activity,mode,duration,project_indirect_cost\nA,fast,4,9\n", "options.csv")
    fast = tcq.read(table(SCHEDULE), options=options).activities[0].modes[1]
    assert (fast.duration, fast.cost, fast.impact, fast.use) == (4, 100, {"co2": 7}, {"crew": 2})


def test_shares_and_reductions_of_a_time_keep_every_digit(table):
    options = table("activity,mode,duration\nA,fast,50%\n", "options.csv")
    path = table(f"activity,duration,reduction\nA,{8 / 7},1\n")
    modes = tcq.read(path, options=options).activities[0].modes
    assert [mode.duration for mode in modes] == [8 / 7, 1, 1 / 7, 4 / 7]
