import errno
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import tcqlib as tcq
from tcqlib.cli import main
from tcqlib.decoders.jit import COMPILING

SAMPLE = str(Path(__file__).parent / "samples" / "table-1.csv")


def test_solve_writes_tables_and_figures(tmp_path):
    options = ["--deadline", "15", "--indirect_cost", "0", "--out", str(tmp_path)]
    done = subprocess.run(
        [sys.executable, "-m", "tcqlib", "solve", SAMPLE, *options], capture_output=True, text=True
    )
    assert done.returncode == 0
    assert done.stderr.strip() in ("", COMPILING)
    assert "Best in cost: time 14, cost 21,200" in done.stdout
    front = tcq.load(tmp_path / "front.tcq")
    pd.testing.assert_frame_equal(
        pd.read_csv(tmp_path / "front.csv", dtype=float), front.to_frame()
    )
    assert list(pd.read_csv(tmp_path / "schedule.csv")["mode"]) == ["hand", "panels", "standard"]
    assert {path.stem for path in tmp_path.glob("*.png")} == {"front", "gantt", "network", "costs"}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["missing.csv"], "missing.csv: cannot be opened"),
        ([SAMPLE, "--deadline", "3"], "The shortest time is 12"),
        ([SAMPLE, "--method", "magic"], "not a method"),
        ([SAMPLE, "--option", "speed=3"], "no option 'speed'"),
        ([SAMPLE, "--option", "project=1"], "no option 'project'"),
        ([SAMPLE, "--out", SAMPLE], "exists"),
    ],
)
def test_errors_are_one_line(arguments, words, capsys, tmp_path):
    assert main(["solve", "--out", str(tmp_path), *arguments]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line


def test_bad_usage_is_one_line(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["solve", SAMPLE, "--deadline", "soon"])
    assert len(capsys.readouterr().err.splitlines()) == 1


def test_the_input_is_never_overwritten(table, tmp_path):
    path = table("activity,duration\nA,1\n", "schedule.csv")
    assert main(["solve", str(path), "--out", str(tmp_path)]) == 1
    assert path.read_text(encoding="utf-8") == "activity,duration\nA,1\n"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("name", ["report.html", "report.xlsx", "schedule.csv", "resources.png"])
def test_a_file_of_the_users_stops_the_run_before_it_solves(name, table, capsys, monkeypatch):
    mine = table("my own", name)
    monkeypatch.delattr(tcq, "solve")
    assert main(["solve", SAMPLE, "--out", str(mine.parent)]) == 1
    assert f"{name}: tcqlib has no record of writing it" in capsys.readouterr().err
    assert contents(mine.parent) == {name: b"my own"}


def test_neither_the_options_nor_a_file_at_the_export_is_overwritten(table, tmp_path, capsys):
    solve = ["solve", str(table("activity,duration\nA,2\n")), "--out", str(tmp_path)]
    options = table("activity,mode,duration\nA,fast,1\n", "front.csv")
    assert main([*solve, "--options", str(options)]) == 1
    assert "front.csv: an input is read from this file" in capsys.readouterr().err
    options.unlink()
    assert main([*solve, "--start", "2027-03-01", "--export", str(table("mine", "a.xer"))]) == 1
    assert "a.xer: tcqlib has no record" in capsys.readouterr().err


def test_an_export_that_fails_costs_no_other_result(table, tmp_path, capsys, monkeypatch):
    def without_java(*_):
        raise tcq.ProjectError("Java is not installed.")

    monkeypatch.setattr(tcq, "export", without_java)
    flags = ["--start", "2027-03-01", "--out", str(tmp_path), "--export", str(tmp_path / "a.xer")]
    assert main(["solve", str(table("activity,duration\nA,2\n")), *flags]) == 1
    assert "Java is not installed" in capsys.readouterr().err
    assert tcq.load(tmp_path / "front.tcq")[0].time == 2


def test_a_full_disk_leaves_the_earlier_run_whole(table, tmp_path, capsys, monkeypatch):
    out = tmp_path / "out"
    assert main(["solve", SAMPLE, "--out", str(out)]) == 0
    before, room = contents(out), [None] * 4

    def filling_up(_):
        if not room:
            raise OSError(errno.ENOSPC, "No space left on device")
        room.pop()

    monkeypatch.setattr("os.fsync", filling_up)
    assert main(["solve", str(table("activity,duration\nA,1\n")), "--out", str(out)]) == 1
    assert f"{out / 'report.xlsx'}: No space left" in capsys.readouterr().err
    assert contents(out) == before


def test_the_suite_is_exported_again_but_not_over_a_file_of_the_users(tmp_path, capsys):
    export = ["suite", "export", str(tmp_path), tcq.studies.suite.index().index[0]]
    assert main(export) == main(export) == 0
    (tmp_path / "README.txt").write_text("mine", encoding="utf-8")
    assert main(export) == 1
    assert "README.txt: it was changed" in capsys.readouterr().err
    assert (tmp_path / "README.txt").read_text(encoding="utf-8") == "mine"


def test_a_table_without_costs_takes_no_budget_and_keeps_no_old_figure(table, tmp_path, capsys):
    path, out = str(table("activity,duration\nA,1\n")), ["--out", str(tmp_path / "out")]
    assert main(["solve", path, "--budget", "5", *out]) == 1
    assert "has no cost" in capsys.readouterr().err
    assert main(["solve", SAMPLE, *out]) == main(["solve", path, *out]) == 0
    assert "Best in time" in capsys.readouterr().out
    assert not (tmp_path / "out" / "costs.png").exists()


def test_check_prints_a_verdict_and_a_screen(table, capsys):
    path = str(
        table(
            "activity,after,duration\nA0,,1\n" + "".join(f"A{k + 1},A{k},1\n" for k in range(300))
        )
    )
    assert main(["check", path]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == "site.csv can be solved. It was read with no warning."
    assert (len(lines) < 25, lines[-1]) == (True, "And 291 more rows; --all prints them.")
    assert main(["check", path, "--all"]) == 0
    assert "A300" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", SAMPLE, "--option", "population"], "not of the form NAME=VALUE"),
        (["audit", SAMPLE, SAMPLE, "--units", "cost"], "not of the form NAME=VALUE"),
        (["audit", SAMPLE, SAMPLE, "--units", "cost=many"], "not of the form NAME=NUMBER"),
    ],
)
def test_a_flag_that_lacks_its_value(capsys, words, message):
    with pytest.raises(SystemExit, match="2"):
        main(words)
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", SAMPLE, "--objectives", "time,cost", "--objective", "quality"], "Add it"),
        (["template", "site.csv"], "End its name in .xlsx"),
    ],
)
def test_flags_that_cannot_be_met_write_nothing(capsys, monkeypatch, tmp_path, words, message):
    monkeypatch.chdir(tmp_path)
    assert main(words) != 0
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_tab_can_be_named_as_the_separator(table, capsys):
    path = table("activity\tpredecessors\tduration\nA\t\t4\nB\tA\t2")
    assert main(["check", str(path), "--separator", "tab"]) == 0
    assert "2 activities" in capsys.readouterr().out
