"""`tcq notebooks` from a checkout. test_install.py tries it from a wheel."""

import errno
import re
import sys
from pathlib import Path

import pytest

from tcqlib.cli import main
from tcqlib.runner import materials
from tcqlib.runner.execution import default_parameters


def test_a_second_copy_only_fills_the_gaps(tmp_path, capsys):
    folder = tmp_path / "my course"
    assert main(["notebooks", str(folder)]) == 0
    count = sum(path.is_file() for path in folder.rglob("[!.]*"))
    said = capsys.readouterr().out
    assert f"Copied {count} files to {folder}, and kept 0" in said
    quote = '"' if sys.platform == "win32" else "'"
    assert f"jupyter lab {quote}{folder}{quote}" in said
    (folder / "notebooks" / "00_start_here.ipynb").write_text("mine", encoding="utf-8")
    (folder / "docs" / "model.md").unlink()
    assert main(["notebooks", str(folder)]) == 0
    assert f"Copied 1 file to {folder}, and kept {count - 1}" in capsys.readouterr().out
    assert (folder / "notebooks" / "00_start_here.ipynb").read_text(encoding="utf-8") == "mine"
    assert (folder / "docs" / "model.md").exists()


def test_a_later_release_renews_only_what_the_user_left_unchanged(tmp_path, monkeypatch):
    (docs := tmp_path / "release" / "docs").mkdir(parents=True)
    monkeypatch.setattr(materials, "_home", lambda: docs.parent)
    for name in ("a.md", "b.md"):
        (docs / name).write_bytes(b"old")
    assert materials.copy_materials(tmp_path) == (2, 0)
    (tmp_path / "docs" / "b.md").write_bytes(b"mine")
    for name in ("a.md", "b.md"):
        (docs / name).write_bytes(b"new")
    assert materials.copy_materials(tmp_path) == (1, 1)
    assert [path.read_bytes() for path in sorted(tmp_path.glob("docs/*.md"))] == [b"new", b"mine"]


def test_links_and_results_stay_inside_the_copy(tmp_path):
    materials.copy_materials(tmp_path)
    for page in [*tmp_path.rglob("*.md"), *tmp_path.rglob("*.ipynb")]:
        for link in re.findall(r"\]\(([\w./-]+\.\w+)[#)]", page.read_text(encoding="utf-8")):
            target = (page.parent / link).resolve()
            assert target.exists() and target.is_relative_to(tmp_path), (page.name, link)
    for notebook in tmp_path.rglob("*.ipynb"):
        out = notebook.parent / default_parameters(notebook).get("out_dir", ".")
        assert out.resolve().is_relative_to(tmp_path)


@pytest.mark.parametrize(
    ("name", "words"),
    [("docs", "is a file"), ("docs/below", "cannot be written"), (".", "cannot be written")],
)
def test_a_file_in_the_way_is_one_line(name, words, tmp_path, capsys):
    (tmp_path / "docs").write_text("mine", encoding="utf-8")
    assert main(["notebooks", str(tmp_path / name)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line
    assert (tmp_path / "docs").read_text(encoding="utf-8") == "mine"


@pytest.mark.parametrize(("step", "code"), [("mkdir", errno.EACCES), ("read_bytes", errno.EIO)])
def test_a_failure_is_one_line_and_leaves_no_half_file(step, code, tmp_path, capsys, monkeypatch):
    """Simulated, since permissions do not bind root."""

    def fail(*_, **__):
        raise OSError(code, "refused")

    with monkeypatch.context() as patch:
        patch.setattr(Path, step, fail)
        assert main(["notebooks", str(tmp_path)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert f"{tmp_path}: cannot be written (refused)" in line
    assert not any(path.is_file() for path in tmp_path.rglob("*"))


def test_reproduce_says_where_notebooks_come_from(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["reproduce"]) == 1
    assert "'tcq notebooks DIR'" in capsys.readouterr().err
