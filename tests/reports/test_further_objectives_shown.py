"""Further objectives in tables, files, figures, the explorer and the command."""

import json
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import tcqlib as tcq
from feature_oracle import GREEN, with_further
from oracle import build, rows
from tcqlib.cli import main

SAMPLES = Path(__file__).parents[1] / "samples"
TABLE = "activity,duration,cost,impact:co2,score:safety\nA,4,10,-1.5,90\nA,2,40,,55\n"


def test_columns_are_read(table):
    first, second = tcq.read(table(TABLE)).activities[0].modes
    assert (first.impact, first.score) == ({"co2": -1.5}, {"safety": 0.9})
    assert (second.impact, second.score) == ({}, {"safety": 0.55})


def test_an_ignored_column_that_looks_like_an_objective_gets_a_hint(table):
    path = table(TABLE.replace("impact:co2", "CO2").replace("score:safety", "Safety"))
    with pytest.warns(tcq.ProjectWarning) as caught:
        tcq.read(path)
    assert [
        "'impact:CO2'" in str(caught[0].message),
        "'score:Safety'" in str(caught[1].message),
    ] == [True] * 2
    named = tcq.read(path, columns={"impact:co2": "CO2", "score:safety": "Safety"})
    assert named.objectives == ("time", "cost", "co2", "safety")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_written_table_reads_back(tmp_path, suffix):
    tcq.write(GREEN, tmp_path / f"site{suffix}")
    assert tcq.read(tmp_path / f"site{suffix}") == GREEN


def test_the_samples_of_format_2_open():
    front, project = tcq.load(SAMPLES / "front-2.tcq"), tcq.read(SAMPLES / "table-2.csv")
    assert (front.project, project.late_penalty) == (project, (8, 20))
    options = {"objectives": ["time", "cost", "safety"], "limits": {"co2": 12}, "confidence": 0.9}
    again = tcq.solve(project, **options)
    assert (front.complete, front.objectives) == (True, again.objectives)
    assert rows(front) == [pytest.approx(row) for row in rows(again)]
    assert "a co2 limit of 12" in repr(front)
    assert all(tcq.check(plan) == [] and plan.padding for plan in front)


def test_only_what_needs_format_2_is_written_in_it(tmp_path):
    versions = []
    for front in (tcq.solve(build({"A": [(1, 1, 0.9)]})), tcq.solve(GREEN)):
        front.save(tmp_path / "front.tcq")
        tcq.write(front.project, tmp_path / "table.csv")
        document = json.loads(zipfile.ZipFile(tmp_path / "front.tcq").read("front.json"))
        versions.append((document["version"], pd.read_csv(tmp_path / "table.csv").table_version[0]))
    assert versions == [(1, 1), (2, 2)]


def test_parallel_coordinates_put_the_best_on_top():
    front = tcq.solve(GREEN)
    ax = tcq.plots.parallel(front, mark=front[0])
    assert [label.get_text() for label in ax.get_xticklabels()][2:] == ["Quality", "co2", "safety"]
    assert ax.lines[0].get_ydata().tolist() == pytest.approx([1, 0, 0, 0, 1 / 3])
    assert len(ax.collections[0].get_segments()) == 4


def test_the_matrix_has_each_pair_once():
    axes = tcq.plots.pairs(tcq.solve(GREEN))
    assert sum(ax.get_visible() for ax in axes.flat) == 10
    drawn = axes[3, 3].collections[0].get_offsets().tolist()
    assert sorted(drawn) == [[3, 0.75], [7, 0.55], [9, 0.85], [13, 0.65]]


def test_other_figures_take_their_names():
    front = tcq.solve(GREEN)
    assert tcq.plots.front(front, x="co2", y="safety").get_xlabel() == "co2"
    drawn = tcq.plots.compare([front], y="co2").collections[0].get_offsets()
    assert drawn.tolist() == [[4, 13], [6, 9], [7, 7], [9, 3]]


def test_the_explorer_limits_and_shows_each():
    panel = tcq.explore(tcq.solve(GREEN), limits={"safety": 0.8})
    assert panel.plan.time == 6
    panel._sliders["safety"].value = 0.55
    panel._aim.value = "time"
    panel._sliders["co2"].value = 8
    assert panel.plan.time == 7
    panel.children[0].children[0].children[-3].value = 3  # "Show" co2
    assert (panel._map.layout.yaxis.title.text, list(panel._map.data[2].y)) == ("co2", [7])
    assert panel._picture().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "times", "more_figures"),
    [
        ("--limits co2=10 --objective safety --late-penalty 8 20", [6, 7, 9], True),
        ("--objectives co2,safety", [6, 9], False),
    ],
)
def test_the_command(tmp_path, capsys, options, times, more_figures):
    tcq.write(GREEN, path := tmp_path / "site.csv")
    assert main(["solve", str(path), "--out", str(tmp_path), *options.split()]) == 0
    assert pd.read_csv(tmp_path / "front.csv").time.tolist() == times
    assert ("safety 0.85" if more_figures else "Best in co2: time 9") in capsys.readouterr().out
    assert (tmp_path / "parallel.png").exists() == (tmp_path / "pairs.png").exists() == more_figures
    assert "<dt>co2</dt>" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "safety" in pd.read_excel(tmp_path / "report.xlsx", "Front")


def test_a_report_of_promises_shows_and_checks_promises(tmp_path):
    project = with_further(GREEN, ["fx_$", "risk_$"], []).with_variance(0, cost=1)
    front = tcq.solve(project, confidence=0.9, budget=62)
    tcq.report(front, tmp_path / "report.xlsx", plan=tcq.decode(project, {"B": "2"}))
    summary = pd.read_excel(tmp_path / "report.xlsx", index_col=0)["This report"]
    assert "cost 69.9269" in summary["Chosen plan"]  # 60 + 1.2816 × √60
    assert summary["Rules that it breaks"] == "its promised values miss a budget of 62"
    tcq.plots.gantt(front[0]).figure.draw_without_rendering()
