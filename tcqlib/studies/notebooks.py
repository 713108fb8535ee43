"""Execute a notebook with papermill, in this environment's Python."""

import json
import os
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import nbformat
import papermill

from tcqlib.model.errors import ProjectError, did_you_mean

KERNEL = "tcqlib-runner"
PORTABLE_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
WIDGET = "application/vnd.jupyter.widget-view+json"


def parameter_names(notebook: Path) -> list[str]:
    return list(papermill.inspect_notebook(str(notebook)))


def execute(notebook: Path, target: Path, parameters: Mapping[str, Any]) -> Any:
    """Run a notebook in its own folder, and write it with its outputs to `target`."""
    known = parameter_names(notebook)
    for name in parameters:
        if name not in known:  # papermill would only warn
            raise ProjectError(
                f"{notebook.name} has no parameter {name!r}.{did_you_mean(name, known)} "
                f"It has {', '.join(known)}."
            )
    target.parent.mkdir(parents=True, exist_ok=True)
    with _own_kernel():
        executed = papermill.execute_notebook(
            str(notebook.resolve()),
            str(target.resolve()),
            parameters=dict(parameters),
            kernel_name=KERNEL,
            cwd=str(notebook.resolve().parent),
            progress_bar=False,
            request_save_on_cell_execute=False,
        )
    nbformat.write(_tidied(executed), target)
    return executed


def summary(executed: Any) -> str:
    """What the cells tagged 'summary' printed."""
    cells = [cell for cell in executed.cells if "summary" in cell.metadata.get("tags", [])]
    return "".join(output.get("text", "") for cell in cells for output in cell.outputs)


@contextmanager
def _own_kernel() -> Iterator[None]:
    """A kernel of our own, since the one named python3 may belong to another environment."""
    launch = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {**PORTABLE_KERNEL, "argv": [*launch, "--log-level=ERROR"]}
    before = os.environ.get("JUPYTER_PATH")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "kernels", KERNEL, "kernel.json")
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(spec))
        os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [folder, before]))
        try:
            yield
        finally:
            del os.environ["JUPYTER_PATH"]
            os.environ.update({"JUPYTER_PATH": before} if before else {})


def _tidied(executed: Any) -> Any:
    """Drop progress bars, and the paths and timings that papermill records."""
    executed.metadata = {"kernelspec": PORTABLE_KERNEL, "language_info": {"name": "python"}}
    for cell in executed.cells:
        cell.metadata = {"tags": cell.metadata["tags"]} if cell.metadata.get("tags") else {}
        if cell.cell_type == "code":
            cell.outputs = [out for out in cell.outputs if WIDGET not in out.get("data", {})]
    return executed
