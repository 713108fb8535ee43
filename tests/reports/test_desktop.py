"""What a desktop has and a server lacks: windows, and Excel."""

import codecs
import errno
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import matplotlib.pyplot as plt
import openpyxl
import pytest

import tcqlib as tcq
from feature_oracle import with_further
from oracle import build
from tcqlib.cli import main

MODES = {"A": [(4, 10, 0.9), (2, 30, 0.8)], "B": [(2, 25, 0.7), (5, 5, 0.9)]}
SITE = "activity,duration,cost,use:crew\nTető,4,10,1\nTető,2,30,2\nФундамент,3,5,1\n"


@pytest.fixture
def solve_site(table, tmp_path):
    command = ["solve", str(table(SITE)), "--capacities", "crew=3", "--out", str(tmp_path / "out")]
    return lambda: main(command)


@pytest.fixture
def held_open(monkeypatch):
    """Windows refuses to replace an open file. Elsewhere that is imitated."""

    @contextmanager
    def hold(path):
        replace = Path.replace

        def refusing(draft, target):
            if Path(target) == path.resolve():
                raise PermissionError(errno.EACCES, "Access is denied", str(draft), 5, str(target))
            return replace(draft, target)

        with path.open("rb"), monkeypatch.context() as patch:
            if sys.platform != "win32":
                patch.setattr(Path, "replace", refusing)
            yield

    return hold


def test_whatever_goes_to_a_file_is_drawn_off_screen(solve_site, tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(plt, "figure", lambda *_, **__: asked.append("a window"))
    monkeypatch.setattr(plt, "switch_backend", asked.append)
    assert solve_site() == 0
    assert (tmp_path / "out" / "resources.png").exists()
    front = tcq.solve(with_further(build(MODES), ["co2"], []))
    tcq.report(front, tmp_path / "four objectives.html")
    tcq.explore(front)._repr_mimebundle_()
    tcq.view_3d(front)._repr_mimebundle_()
    assert asked == []


def test_where_no_window_opens_a_plot_is_still_drawn(tmp_path, monkeypatch):
    (tmp_path / "windowless.py").write_text(
        "from matplotlib.backends.backend_agg import FigureCanvasAgg\n"
        "class FigureCanvas(FigureCanvasAgg):\n"
        "    @classmethod\n"
        "    def new_manager(cls, figure, number):\n"
        "        raise RuntimeError('no usable init.tcl')\n",
        encoding="utf-8",
    )
    monkeypatch.syspath_prepend(tmp_path)
    plt.switch_backend("module://windowless")
    try:
        with pytest.warns(UserWarning, match=r"cannot open a window \(no usable init\.tcl\)"):
            ax = tcq.plots.gantt(tcq.decode(build(MODES)))
        assert ax.figure is plt.gcf()
    finally:
        plt.switch_backend("agg")


def test_a_file_that_excel_has_open_stops_the_run_before_it_solves(
    solve_site, held_open, tmp_path, capsys, monkeypatch
):
    assert solve_site() == 0
    capsys.readouterr()
    monkeypatch.delattr(tcq, "solve")
    with held_open(path := tmp_path / "out" / "report.xlsx"):
        assert solve_site() == 1
    assert f"{path}: it cannot be replaced. If Excel" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["report.xlsx", "front.csv", "front.tcq"])
def test_a_file_that_is_opened_during_the_run_is_named_and_nothing_is_lost(
    name, solve_site, held_open, tmp_path, capsys, monkeypatch
):
    out, solve = tmp_path / "out", tcq.solve
    with tcq.Outputs([out / name]).drafting() as draft:
        draft(out / name).write_bytes(b"old")
    with ExitStack() as excel:

        def solve_while_it_is_opened(*args, **options):
            excel.enter_context(held_open(out / name))
            return solve(*args, **options)

        monkeypatch.setattr(tcq, "solve", solve_while_it_is_opened)
        assert solve_site() == 1
    spare = name.replace(".", "-2.")
    (line,) = capsys.readouterr().err.splitlines()
    assert f"{out / name}: it cannot be replaced. If Excel" in line
    assert f"The new one is {spare}" in line
    assert (out / name).read_bytes() == b"old"
    (out / spare).replace(out / name)
    assert len(tcq.load(out / "front.tcq")) == 2
    assert openpyxl.load_workbook(out / "report.xlsx")["Front"].max_row == 3
    assert len((out / "front.csv").read_bytes().splitlines()) == 3
    assert [path.name for path in out.glob(".*")] == [".tcqlib-written.json"]


def test_in_python_the_error_names_the_open_file(clinic, held_open, tmp_path):
    tcq.write(clinic, path := tmp_path / "site.xlsx")
    with held_open(path), pytest.raises(PermissionError, match="If Excel") as caught:
        tcq.write(clinic, path)
    assert Path(caught.value.filename) == path.resolve()


def test_a_file_that_is_open_for_a_moment_is_waited_for(clinic, tmp_path, monkeypatch):
    replace, refusals = Path.replace, [PermissionError(errno.EACCES, "Access is denied")]

    def scanned(draft, target):
        if refusals:
            raise refusals.pop()
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", scanned)
    tcq.write(clinic, tmp_path / "site.csv")
    assert tcq.read(tmp_path / "site.csv") == clinic


def test_a_full_disk_is_blamed_on_the_users_file(clinic, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match=r"No space left on device.*site\.csv"):
        tcq.write(clinic, tmp_path / "site.csv")
    assert not list(tmp_path.iterdir())


def test_excel_is_told_that_a_csv_file_is_utf_8(solve_site, tmp_path):
    assert solve_site() == 0
    schedule = (tmp_path / "out" / "schedule.csv").read_bytes()
    assert schedule.startswith(codecs.BOM_UTF8)
    assert "Фундамент".encode() in schedule
    assert (tmp_path / "out" / "front.csv").read_bytes().isascii()


def test_a_marked_csv_file_reads_back(table, tmp_path):
    project = tcq.read(table(SITE), capacities={"crew": 2})
    tcq.write(project, tmp_path / "again.csv")
    assert tcq.read(tmp_path / "again.csv") == project
