import argparse
from pathlib import Path

import pandas as pd
import pytest

import tcqlib as tcq
from oracle import build
from tcqlib import audit_command

TRENCH = build({"Dig": [(4, 1000, 0.94), (4, 900, 0.86), (2, 1800, 0.8)]})


def run(*words):
    command = argparse.ArgumentParser()
    command.add_argument("file", type=Path)
    audit_command.add_arguments(command)
    return audit_command.run(TRENCH, command.parse_args(["trench.csv", *map(str, words)]))


@pytest.mark.parametrize(("suffix", "read"), [("csv", pd.read_csv), ("xlsx", pd.read_excel)])
def test_it_prints_and_writes_verdicts_and_schedules(table, tmp_path, capsys, suffix, read):
    points = table("Days;cost (k$);note;note\n4;0,90;=a;\n3;1,8;b;\n2;1,5;;c", "plans.csv")
    out, schedules = tmp_path / "new" / f"audit.{suffix}", tmp_path / f"schedules.{suffix}"
    reading = ["--points-columns", "time=Days", "--units", "cost=1000"]
    assert run(points, *reading, "--out", out, "--schedules", schedules) == 0
    said = capsys.readouterr().out
    assert "Plan 3: No schedule is this good. For this time, the best cost is 1,800." in said
    assert "1 optimal, 1 dominated, 1 impossible, 0 unknown." in said
    written = read(out)
    assert written.verdict.tolist() == ["optimal", "dominated", "impossible"]
    assert written["cost (k$)"].tolist() == ["0,90", "1,8", "1,5"]
    assert read(schedules)[["plan", "finish"]].to_numpy().tolist() == [[1, 4], [2, 2]]


def test_limits_a_saved_front_and_the_time_limit_reach_the_audit(table, tmp_path, capsys):
    points = table("time,cost\n4,1000\n2,1800")
    run(points, "--min-quality", 0.9)
    assert "1 optimal, 0 dominated, 1 impossible" in capsys.readouterr().out
    tcq.Problem(TRENCH).front([[1]]).save(saved := tmp_path / "front.tcq")
    run(points, "--front", saved, "--time-limit", 0)
    assert "1 dominated, 0 impossible, 1 unknown.\nA longer --time-limit" in capsys.readouterr().out


def test_a_table_in_other_units_gets_a_hint(table, tmp_path, capsys):
    run(table("time,cost\n4,0.9\n2,1.8"), "--schedules", tmp_path / "none.csv")
    assert "the same units" in capsys.readouterr().out
    assert pd.read_csv(tmp_path / "none.csv").empty


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("time,Total duration\n1,2", "as in --points-columns time=time."),
        ("time,cost,Level\n4,900,0.86", "give --points-columns quality=Level."),
        ("Cost (k$)\n1", "as in --units cost=1000,"),
        ("time\tcost\n4\t1,000", "with --points-decimal , or --points-decimal .."),
    ],
)
def test_advice_names_this_commands_flags(table, text, advice):
    with pytest.raises(tcq.ProjectError) as caught:
        run(table(text))
    assert advice in str(caught.value)


def test_it_overwrites_no_input(table, tmp_path):
    points = table("time\n2")
    for target, message in (
        (points, "an input is read from this file"),
        (tmp_path / "a.txt", "ends in .csv"),
    ):
        with pytest.raises(tcq.ProjectError, match=message):
            run(points, "--out", target)
    assert points.read_text(encoding="utf-8") == "time\n2"


def test_it_replaces_only_its_own_earlier_table(table, tmp_path, capsys):
    points, out = table("time\n2"), tmp_path / "audit.csv"
    assert run(points, "--out", out) == run(points, "--out", out) == 0
    with pytest.raises(tcq.ProjectError, match="two results would go to this file"):
        run(points, "--out", out, "--schedules", out)
    out.write_text("my remarks", encoding="utf-8")
    capsys.readouterr()
    with pytest.raises(tcq.ProjectError, match=r"audit\.csv: it was changed"):
        run(points, "--out", out)
    assert (out.read_text(encoding="utf-8"), capsys.readouterr().out) == ("my remarks", "")
