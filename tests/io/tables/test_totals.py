"""No row is dropped as a total, or read as work, on a guess. Any warning fails these tests."""

import warnings

import pytest

import tcqlib as tcq

HEADER = "activity,name,predecessors,duration,cost,Summary\n"
CHAIN = HEADER + "Dig,,,3,1000\nLay,,Dig,2,1500\nFill,,Lay,4,500\n"


def cheapest(path):
    plan = tcq.solve(tcq.read(path), progress=False).best("cost")
    return plan.time, plan.cost


def test_an_activity_with_the_word_and_the_cost_of_a_total_is_read(table):
    rows = "A,Clear the site,,3,1000\nB,Set out,A,2,1000\nC,Total station survey,,9,2000\n"
    assert cheapest(table(HEADER + rows)) == (9, 4000)


@pytest.mark.parametrize(
    "row",
    [
        "Total,,,9,3000",
        "Total,,,,3000",
        "Total,,,9,",
        "Total,,-,12,3000",
        "4,Project total,,9,3000",
        ",Total of the drains,,9,3000",
        ",,Total,9,3000",
        "Subtotal drains,,,6,2000",
        "Итого,,,9,3000",
    ],
)
def test_a_row_that_says_total_and_adds_up_is_skipped(table, row):
    assert cheapest(table(CHAIN + row)) == (9, 3000)


@pytest.mark.parametrize(
    ("row", "cost"),
    [
        ("Total incl. VAT,,,9,3600", 3600),
        ("Total after discount,,,9,2700", 2700),
        ("Total station survey,,,9,3000", 3000),
        ("D,Total with a reserve,,9,3300", 3300),
        ("Sum,,,1,70", 70),
        ("Whole job,,,9,3000", 3000),
        ("\nCrew size,,,6,0", 0),
        ("Overhead crane,,,2,40", 40),
    ],
)
def test_a_row_that_could_be_either_is_refused_until_the_table_says_which(table, row, cost):
    with pytest.raises(tcq.ProjectError, match=r"row [56]: .*column 'Summary'"):
        tcq.read(table(CHAIN + row))
    assert cheapest(table(f"{CHAIN}{row},No")) == (9, 3000 + cost)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*is not that of the rows")
        assert cheapest(table(f"{CHAIN}{row},Yes")) == (9, 3000)


def test_a_total_that_does_not_add_up_shows_a_missing_cost(table):
    with pytest.warns(tcq.ProjectWarning, match="total 3,900 .* cost 3,000"):
        assert cheapest(table(CHAIN + "Total,,,,3900")) == (9, 3000)


def test_links_make_an_activity_of_any_name(table):
    assert cheapest(table(CHAIN + "Total,,,1,70\nLast,,Fill; Total,1,0")) == (10, 3070)
    assert cheapest(table(CHAIN + "Sum,,Fill,1,70")) == (10, 3070)


def test_a_total_with_a_link_is_still_doubted(table):
    with pytest.raises(tcq.ProjectError, match="'Total' may be an activity, or the total"):
        tcq.read(table(CHAIN + "Total,,Fill,9,3000"))


def test_a_sum_by_chance_within_the_network_is_no_total(table):
    rows = "Wall,,Fill,6,3000\nPipe,,Dig,2,1000\nDuct,,Pipe,4,2000"
    assert cheapest(table(CHAIN + rows)) == (15, 9000)


def test_a_summary_with_links_needs_an_outline(table):
    with pytest.raises(tcq.ProjectError, match="Add a column 'Outline Level'"):
        tcq.read(table(CHAIN + "Drains,,,9,3000,Yes\nPave,,Drains,1,5"))


def test_the_table_may_say_whether_a_dotted_id_is_a_summary(table):
    content = HEADER + "1,,,5,20,{}\n1.1,,,5,20"
    assert cheapest(table(content.format("Yes"))) == (5, 20)
    assert cheapest(table(content.format("No"))) == (5, 40)


@pytest.mark.parametrize(
    "row", ["Total,,,7,30,", "Total,,,,55,", "Total,,5,8,65,1", ",,Total,7,30,", ",Total,,5,55,"]
)
def test_a_total_that_is_added_to_a_written_table_is_skipped(row, tmp_path):
    first = tcq.Activity("1", [tcq.Mode(3, 10), tcq.Mode(1, 35)])
    others = [tcq.Activity("1.1", [tcq.Mode(4, 20)]), tcq.Activity("Sum", [tcq.Mode(0, 0)])]
    project = tcq.Project([first, *others], [tcq.Link("1", "1.1")])
    tcq.write(project, path := tmp_path / "project.csv")
    path.write_text(path.read_text(encoding="utf-8") + row, encoding="utf-8")
    assert tcq.read(path) == project


def test_a_start_beside_two_others_is_not_their_total(table):
    text = 'activity,predecessors,duration,cost\nA,,6,300\nB,,4,100\nC,,3,200\nD,"A,B,C",5,250\n'
    assert tcq.decode(tcq.read(table(text))).cost == 850


@pytest.mark.parametrize(
    ("last_rows", "words"),
    [
        ("Total,,9,3300.80\nWith 10% markup,,9,3631", "'With 10% markup' stands apart"),
        ("Whole project,,9,3301", "'Whole project' may be an activity, or the total"),
    ],
)
def test_a_row_after_the_total_or_without_its_cents_is_refused(table, last_rows, words):
    text = "activity,predecessors,duration,cost\nA,,3,1000.40\nB,A,2,1500.30\nC,B,4,800.10\n"
    with pytest.raises(tcq.ProjectError, match=words):
        tcq.read(table(text + last_rows))


def test_a_total_time_may_hold_a_wait(table):
    text = "activity,predecessors,duration,not_before\nTotal,,20,\nA,,3,\nB,A,5,15\n"
    assert [activity.id for activity in tcq.read(table(text)).activities] == ["A", "B"]


def test_a_summary_may_differ_by_the_rounding_of_its_tasks(table):
    text = "ID,Duration,Predecessors,Cost,Outline Level\n1,8,,$68,1\n2,3,,$33,2\n3,5,2,$34,2\n"
    assert tcq.decode(tcq.read(table(text))).cost == 67
