import errno
import json
import os
import shutil
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

import tcqlib as tcq
from tcqlib.io.written import RECORD

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(texts, paths=None):
    with tcq.Outputs(paths or texts).drafting() as draft:
        for name, text in texts.items():
            draft(name).write_text(text, encoding="utf-8")


def texts():
    paths = [path for path in Path().iterdir() if path.name != RECORD]
    return {path.name: path.read_text(encoding="utf-8") for path in paths}


def test_a_run_replaces_the_earlier_one_and_leaves_other_files():
    Path("notes").write_text("mine", encoding="utf-8")
    run({"a": "1", "b": "1"})
    run({"a": "2"}, paths=["a", "b"])
    assert texts() == {"a": "2", "notes": "mine"}
    assert tcq.Outputs.recorded(".") == [Path("a")]
    assert tcq.Outputs.recorded("absent") == []


def test_an_edited_file_is_the_users_until_it_is_moved():
    run({"a": "1"})
    Path("a").write_text("mine", encoding="utf-8")
    with pytest.raises(tcq.ProjectError, match="a: it was changed after tcqlib wrote it"):
        tcq.Outputs(["a"])
    Path("a").rename("kept")
    run({"a": "2"})
    assert texts() == {"a": "2", "kept": "mine"}


def test_a_file_that_is_edited_during_the_run_stays_and_so_does_the_run():
    run({"a": "1", "b": "1", "stale": "1"})
    outputs = tcq.Outputs(["a", "b", "stale"])
    for name in ("a", "stale"):
        Path(name).write_text("mine", encoding="utf-8")
    with pytest.raises(tcq.ProjectError, match="The new one is a-2"), outputs.drafting() as draft:
        for name in "ab":
            draft(name).write_text("2", encoding="utf-8")
    assert texts() == {"a": "mine", "a-2": "2", "b": "2", "stale": "mine"}


def test_a_folder_is_never_replaced():
    Path("a").mkdir()
    with pytest.raises(tcq.ProjectError, match="may be your work"):
        tcq.Outputs(["a"])


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_known_under_another_name_and_even_if_we_wrote_it(link):
    run({"a": "1"})
    try:
        link("a", "alias")
        Path("alias").stat()  # Wine reports a symbolic link as made, and makes none
    except OSError:
        pytest.skip("this system makes no such link")
    with pytest.raises(tcq.ProjectError, match="an input is read from this file"):
        tcq.Outputs(["a"], inputs=[None, "absent", "alias"])


def test_two_names_that_some_disks_take_for_one_are_refused():
    with pytest.raises(tcq.ProjectError, match="two results"):
        tcq.Outputs(["plan.csv", "Plan.csv"])


def test_no_room_for_the_record_leaves_the_earlier_run(monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    run({"a": "1", "b": "1"})
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match="No space"):
        run({"a": "2"}, paths=["a", "b"])
    assert texts() == {"a": "1", "b": "1"}


def test_a_run_that_dies_between_two_files_can_be_repeated(monkeypatch):
    def dying(draft, target):
        if draft != target and target.name == "b":
            raise KeyboardInterrupt
        return replace(draft, target)

    replace = Path.replace
    run({"a": "1", "b": "1"})
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", dying)
        run({"a": "2", "b": "2"})
    run({"a": "3", "b": "3"})
    assert texts() == {"a": "3", "b": "3"}


def test_a_notebook_is_ours_until_the_text_of_a_cell_changes():
    document = new_notebook(cells=[new_code_cell("x = 1\nx")])
    run({"a.ipynb": json.dumps(document)})
    document.metadata["language_info"] = {"name": "python", "version": "3.11"}
    document.cells[0].outputs.append(new_output("stream", text="1"))
    document.cells.append(new_code_cell(""))  # as running the last cell leaves one
    nbformat.write(document, "a.ipynb")
    tcq.Outputs(["a.ipynb"])
    document.cells[1].source = "my_answer = 42"
    nbformat.write(document, "a.ipynb")
    with pytest.raises(tcq.ProjectError, match="it was changed"):
        tcq.Outputs(["a.ipynb"])


@pytest.mark.parametrize("record", ["", "[]", '{"version": 1, "files": {"a": 1}}'])
def test_a_damaged_record_vouches_for_nothing(record):
    run({"a": "1"})
    Path(RECORD).write_text(record, encoding="utf-8")
    with pytest.raises(tcq.ProjectError, match="no record of writing it"):
        tcq.Outputs(["a"])
    run({"b": "2"})
    assert texts() == {"a": "1", "b": "2"}


def test_a_later_record_is_left_alone():
    Path(RECORD).write_text('{"version": 2}', encoding="utf-8")
    with pytest.raises(tcq.ProjectError, match="Upgrade tcqlib"):
        tcq.Outputs(["a"])


def test_the_sample_of_version_1_is_understood():
    shutil.copytree(SAMPLES / "written-1", "out")
    tcq.Outputs(["out/front.csv", "out/run.ipynb"])
    with pytest.raises(tcq.ProjectError, match="it was changed"):
        tcq.Outputs(["out/schedule.csv"])


CALLS = {
    "save": lambda front, path: front.save(path),
    "write": lambda front, path: tcq.write(front.project, path),
    "report": tcq.report,
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_call_replaces_the_file_that_it_names_unless_that_is_an_input(call, table):
    site = table("activity,duration\nA,2\n")
    options = table("activity,mode,duration\nA,fast,1\n", "options.csv")
    fresh = tcq.solve(tcq.read(site, options=options))
    fresh.save("front.tcq")
    before = site.read_bytes(), options.read_bytes()
    for front in (fresh, tcq.load("front.tcq")):
        for path in ("site.csv", "options.csv"):
            with pytest.raises(tcq.ProjectError, match=f"{path}: .* read from"):
                call(front, path)
    assert (site.read_bytes(), options.read_bytes()) == before
    call(fresh, other := table("old", "other.xlsx"))
    assert other.read_bytes() != b"old"
