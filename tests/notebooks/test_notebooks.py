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


def test_a_mistyped_parameter_is_refused(tmp_path):
    with pytest.raises(tcq.ProjectError, match="Did you mean 'scale'"):
        execute(NOTEBOOKS[0], tmp_path / "run.ipynb", {"scael": "smoke"})
