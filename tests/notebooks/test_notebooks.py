import ast
import re
from pathlib import Path

import nbformat
import pytest

import tcqlib as tcq
from tcqlib.runner.execution import execute

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)


def complaints(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]


@each_notebook
def test_runs_at_smoke_scale_and_draws_the_committed_figures(notebook, tmp_path):
    executed = execute(
        notebook, tmp_path / "run.ipynb", {"scale": "smoke", "out_dir": str(tmp_path)}
    )
    assert complaints(executed) == []
    drawn = {path.name for path in (tmp_path / "figures").iterdir()}
    assert drawn == {path.name for path in (ROOT / "figures" / notebook.stem).iterdir()}


@each_notebook
def test_is_committed_with_clean_outputs(notebook):
    document = nbformat.read(notebook, as_version=4)
    assert all(cell.execution_count for cell in document.cells if cell.cell_type == "code")
    assert complaints(document) == []
    assert notebook.stat().st_size < 1_500_000
    assert "site-packages" not in notebook.read_text()


def test_the_start_notebook_indexes_the_others():
    index = NOTEBOOKS[0].read_text()
    assert [path.name for path in NOTEBOOKS[1:] if path.name not in index] == []


def test_notebooks_and_their_support_use_public_names_only():
    sources = [path.read_text() for path in (ROOT / "notebooks" / "support").glob("*.py")]
    for notebook in NOTEBOOKS:
        cells = nbformat.read(notebook, as_version=4).cells
        sources += [cell.source for cell in cells if cell.cell_type == "code"]
    public = {"tcqlib": tcq.__all__, "tcqlib.studies": tcq.studies.__all__}
    for node in (node for source in sources for node in ast.walk(ast.parse(source))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("tcqlib"):
            assert {alias.name for alias in node.names} <= set(public[node.module])
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
            assert not re.fullmatch("_[a-z].*", node.attr), ast.unparse(node)


def test_the_figure_format_is_a_parameter(tmp_path):
    parameters = {"scale": "smoke", "out_dir": str(tmp_path), "figure_format": "svg"}
    assert complaints(execute(NOTEBOOKS[0], tmp_path / "run.ipynb", parameters)) == []
    assert {path.suffix for path in (tmp_path / "figures").iterdir()} == {".svg"}
    assert all("figure_format=figure_format" in path.read_text() for path in NOTEBOOKS)


def test_a_mistyped_parameter_is_refused(tmp_path):
    with pytest.raises(tcq.ProjectError, match="Did you mean 'scale'"):
        execute(NOTEBOOKS[0], tmp_path / "run.ipynb", {"scael": "smoke"})
