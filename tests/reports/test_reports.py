import base64
import csv
import json
from html.parser import HTMLParser

import matplotlib.pyplot as plt
import openpyxl
import pandas as pd
import pytest
from plotly.offline import get_plotlyjs

import tcqlib as tcq
from oracle import build
from tcqlib.cli import main
from tcqlib.io.tables import workbook
from tcqlib.reports import offers, page
from tcqlib.reports.assets import asset
from tcqlib.studies import generate

NAMES = ["=1+1", "<script>alert(1)</script>", r"$5 \bad{ or $6"]


class Parsed(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.scripts, self.in_script = [], False
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.in_script = tag == "script"
        self.scripts += [""] * self.in_script
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        if self.in_script:
            self.scripts[-1] += data
        else:
            self.text += data

    def handle_endtag(self, tag):
        self.in_script = False


def test_the_workbook_holds_the_front_the_plan_and_the_inputs(clinic_front, tmp_path):
    plan, path = clinic_front.knee(), tmp_path / "report.xlsx"
    tcq.report(clinic_front, path, plan=plan)
    sheets = pd.read_excel(path, sheet_name=None)
    pd.testing.assert_frame_equal(sheets["Front"].astype(float), clinic_front.to_frame())
    assert list(sheets["Schedule"].finish) == [part.finish for part in plan.parts]
    assert sheets["Alternatives"].set_index("plan").time["Best in time"] == 105
    assert tcq.read(path) == clinic_front.project


def test_a_front_too_long_for_a_sheet_goes_on_in_the_next(clinic_front, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 1000)
    tcq.report(clinic_front, tmp_path / "report.xlsx")
    sheets = pd.read_excel(tmp_path / "report.xlsx", sheet_name=None)
    assert [*sheets["Front"].cost, *sheets["Front 2"].cost] == list(clinic_front.to_frame().cost)


@pytest.mark.parametrize(
    ("project", "figures"),
    [(tcq.example(), 4), (build({"A": [(3,)]}), 3), (generate.mode_identity(4), 4)],
    ids=["clinic", "time alone", "resources"],
)
def test_the_page_stands_alone(project, figures, tmp_path):
    front = tcq.solve(project)
    tcq.report(front, tmp_path / "report.html")
    parsed = Parsed(tmp_path / "report.html")
    images = [base64.b64decode(s.removeprefix("data:image/png;base64,")) for s in parsed.sources]
    assert [image[1:4] for image in images] == [b"PNG"] * figures
    assert f"time {front.best('cost').time:g}" in parsed.text
    assert plt.get_fignums() == []


def test_names_stay_text_everywhere(tmp_path):
    modes = [tcq.Mode(2, 5, name=NAMES[0]), tcq.Mode(1, 9, name=NAMES[1])]
    activities = [tcq.Activity(f"A{k}", modes, name=name) for k, name in enumerate(NAMES)]
    tcq.write(tcq.Project(activities, name=NAMES[1]), tmp_path / "odd.csv")
    assert main(["solve", str(tmp_path / "odd.csv"), "--out", str(tmp_path)]) == 0
    parsed = Parsed(tmp_path / "report.html")
    data, *scripts = parsed.scripts
    assert scripts == [get_plotlyjs(), asset("gantt.js"), asset("picker.js")]
    assert "<" not in data
    assert [name for _, name in json.loads(data)["activities"]] == NAMES
    assert all(name in parsed.text for name in NAMES)
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= set("snb")
    assert [cell.value for cell in book["Schedule"]["B"][1:]] == NAMES
    with (tmp_path / "schedule.csv").open(encoding="utf-8-sig") as file:
        assert [row["name"] for row in csv.DictReader(file)] == ["'=1+1", *NAMES[1:]]
    panel = tcq.explore(tcq.load(tmp_path / "front.tcq"))
    assert panel.plan.cost == 15


def test_the_page_opens_with_the_decision_and_says_what_it_leaves_out(
    clinic_front, tmp_path, monkeypatch
):
    monkeypatch.setattr(offers, "MOST_PLANS", 12)
    monkeypatch.setattr(page, "MOST_FOLDED_ROWS", 40)
    path = tmp_path / "report.html"
    path.write_text(page.html_page(clinic_front, clinic_front[700], {}), encoding="utf-8")
    text = Parsed(path).text
    order = ["The chosen plan", "proven complete", "The trade-off", "The inputs", "Columns: "]
    assert sorted(order, key=text.index) == order
    assert f"holds 12 of the front's {len(clinic_front):,} plans" in text
    assert "The first 40 of 53 rows" in text


@pytest.mark.parametrize(("most_rows", "count"), [(1, 5), (250, 10)])
def test_the_offers_are_bounded_but_keep_the_landmarks(clinic_front, monkeypatch, most_rows, count):
    monkeypatch.setattr(offers, "MOST_ROWS", most_rows)
    monkeypatch.setattr(offers, "MOST_CANDIDATES", 100)
    plans = {f"Best in {name}": clinic_front.best(name) for name in ("time", "cost", "quality")}
    plans |= {"Knee": clinic_front.knee(), "Chosen": clinic_front[700]}
    offered = offers.offers(clinic_front, plans["Chosen"])
    assert len({tuple(offer.point) for offer in offered}) == len(offered) == count
    assert {mark: offer.point for offer in offered for mark in offer.marks} == {
        mark: [plan.time, plan.cost, plan.quality] for mark, plan in plans.items()
    }


def test_a_plan_off_the_front_is_offered_with_the_rules_that_it_breaks():
    project = build({"A": [(9, 1), (2, 5), (1, 8)]})
    *others, late = offers.offers(tcq.solve(project, deadline=3), tcq.decode(project))
    assert [(offer.on_front, offer.rules) for offer in others] == [(True, [])] * 2
    assert (late.marks, late.on_front) == (["Chosen"], False)
    assert "deadline" in late.rules[0]


def test_a_page_with_one_plan_has_no_scripts():
    front = tcq.solve(build({"A": [(3,)]}))
    assert "<script" not in page.html_page(front, front[0], {})


def test_bad_reports_are_refused(clinic_front, tmp_path):
    with pytest.raises(tcq.ProjectError, match=r"\.html or \.xlsx"):
        tcq.report(clinic_front, tmp_path / "report.pdf")
    with pytest.raises(tcq.ProjectError, match="this front's project"):
        tcq.report(clinic_front, tmp_path / "a.html", plan=tcq.decode(build({"A": [(1,)]})))
    with pytest.raises(tcq.ProjectError, match="expected a Front"):
        tcq.report(clinic_front.project, tmp_path / "a.html")
    assert list(tmp_path.iterdir()) == []


def test_the_template_reads_and_is_never_overwritten(tmp_path, capsys):
    path = tmp_path / "mine.xlsx"
    assert main(["template", str(path)]) == 0
    # A by hand, B from day 2 to 10 in timber, and C from 11 to 16, at 500 a day.
    assert tcq.decode(tcq.read(path)).cost == 7000 + 3000 + 9000 + 16 * 500
    path.write_text("my work", encoding="utf-8")
    assert main(["template", str(path)]) == 1
    assert path.read_text(encoding="utf-8") == "my work"


def test_check_shows_how_a_file_is_read(table, capsys):
    path = table("Task;Days;After;Foreman\nA;2,5;;x\nB;3;A;y\n")
    assert main(["check", str(path), "--columns", "predecessors=After"]) == 0
    shown = capsys.readouterr().out
    for words in ("Days → duration", "Ignored columns: Foreman", "2.5", "2 activities"):
        assert words in shown


def test_a_report_never_replaces_the_table_and_checks_the_fronts_limits(clinic, tmp_path):
    tcq.write(clinic, path := tmp_path / "site.xlsx")
    front = tcq.solve(tcq.read(path), deadline=120)
    with pytest.raises(tcq.ProjectError, match="read from this file"):
        tcq.report(front, path)
    tcq.report(front, tmp_path / "late.xlsx", plan=tcq.decode(clinic))
    summary = pd.read_excel(tmp_path / "late.xlsx", index_col=0).iloc[:, 0]
    assert "deadline" in summary["Rules that it breaks"]
