import base64
import csv
from html.parser import HTMLParser

import matplotlib.pyplot as plt
import openpyxl
import pandas as pd
import pytest

import tcqlib as tcq
from oracle import build, rows
from tcqlib.cli import main
from tcqlib.io.tables import workbook
from tcqlib.studies import generate

NAMES = ["=1+1", "<script>alert(1)</script>", r"$5 \bad{ or $6"]


class Parsed(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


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
    page = Parsed(tmp_path / "report.html")
    images = [base64.b64decode(s.removeprefix("data:image/png;base64,")) for s in page.sources]
    assert [image[1:4] for image in images] == [b"PNG"] * figures
    assert f"time {front.best('cost').time:g}" in page.text
    assert plt.get_fignums() == []


def test_names_stay_text_everywhere(tmp_path):
    modes = [tcq.Mode(2, 5, name=NAMES[0]), tcq.Mode(1, 9, name=NAMES[1])]
    activities = [tcq.Activity(f"A{k}", modes, name=name) for k, name in enumerate(NAMES)]
    tcq.write(tcq.Project(activities, name=NAMES[1]), tmp_path / "odd.csv")
    assert main(["solve", str(tmp_path / "odd.csv"), "--out", str(tmp_path)]) == 0
    page = Parsed(tmp_path / "report.html")
    assert "script" not in page.tags
    assert all(name in page.text for name in NAMES)
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= set("snb")
    assert [cell.value for cell in book["Schedule"]["B"][1:]] == NAMES
    with (tmp_path / "schedule.csv").open() as file:
        assert [row["name"] for row in csv.DictReader(file)] == ["'=1+1", *NAMES[1:]]
    panel = tcq.explore(tcq.load(tmp_path / "front.tcq"))
    assert panel.plan.cost == 15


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
    path.write_text("my work")
    assert main(["template", str(path)]) == 1
    assert path.read_text() == "my work"


def test_check_shows_how_a_file_is_read(table, capsys):
    path = table("Task;Days;After;Foreman\nA;2,5;;x\nB;3;A;y\n")
    assert main(["check", str(path), "--columns", "predecessors=After"]) == 0
    shown = capsys.readouterr().out
    for words in ("Days → duration", "Ignored columns: Foreman", "2.5", "2 activities"):
        assert words in shown


def controls(panel):
    return {child.description: child for child in panel.children[:-3]}


def test_the_explorer_follows_its_controls(clinic_front):
    panel = tcq.explore(clinic_front, min_quality=0.92)
    control, gantt = controls(panel), panel.children[-1]
    before = bytes(gantt.value)
    control["Deadline"].value = 130
    assert panel.plan.cost == min(c for t, c, q in rows(clinic_front) if t <= 130 and q >= 0.92)
    assert bytes(gantt.value) != before
    control["Choose"].value = "knee"
    assert panel.plan == clinic_front.knee(deadline=130, min_quality=0.92)
    control["Budget"].value = control["Budget"].min
    assert (panel.plan, gantt.layout.display) == (None, "none")
    assert "No schedule meets" in panel.children[-3].value
    assert panel._repr_mimebundle_()["image/png"][1:4] == b"PNG"
    assert plt.get_fignums() == []


def test_each_slider_runs_from_the_best_plan_to_all():
    front = tcq.solve(build({"A": [(1.234, 1000.567, 0.81239), (7.891, 3.21, 0.93457)]}))
    panel = tcq.explore(front)
    for label, time in {"Deadline": 1.234, "Budget": 7.891, "Quality floor": 7.891}.items():
        slider = controls(panel)[label]
        loose = slider.value
        slider.value = slider.max if loose == slider.min else slider.min
        assert panel.plan.time == time
        slider.value = loose
    controls(panel)["Choose"].value = "time"
    assert panel.plan.time == 1.234


def test_the_explorer_keeps_a_limit_beyond_the_front_and_omits_absent_objectives():
    front = tcq.solve(build({"A": [(3,)]}))
    assert list(controls(tcq.explore(front))) == ["Deadline", "Choose"]
    assert tcq.explore(front).plan.time == 3
    assert tcq.explore(front, deadline=2).plan is None
    assert tcq.explore(front, min_quality=0.5).plan is None


def test_a_report_never_replaces_the_table_and_checks_the_fronts_limits(clinic, tmp_path):
    tcq.write(clinic, path := tmp_path / "site.xlsx")
    front = tcq.solve(tcq.read(path), deadline=120)
    with pytest.raises(tcq.ProjectError, match="read from a file of this name"):
        tcq.report(front, path)
    tcq.report(front, tmp_path / "late.xlsx", plan=tcq.decode(clinic))
    summary = pd.read_excel(tmp_path / "late.xlsx", index_col=0).iloc[:, 0]
    assert "deadline" in summary["Rules that it breaks"]
