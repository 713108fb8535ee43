"""Execute a notebook with papermill, in this environment's Python."""

import ast
import json
import logging
import os
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import nbformat
import papermill

from tcqlib.decoders.jit import COMPILING
from tcqlib.errors import ProjectError, did_you_mean

KERNEL = "tcqlib-runner"
PORTABLE_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
WIDGET = "application/vnd.jupyter.widget-view+json"


def default_parameters(notebook: Path) -> dict[str, Any]:
    """The assignments of the cell tagged 'parameters'."""
    try:
        cells = _tagged(nbformat.read(notebook, as_version=4), "parameters")
        lines = [line for cell in cells for line in ast.parse(cell.source).body]
        assigned = [line for line in lines if isinstance(line, ast.Assign)]
        return {ast.unparse(line.targets[0]): ast.literal_eval(line.value) for line in assigned}
    except (ValueError, SyntaxError, AttributeError, nbformat.ValidationError) as error:
        raise ProjectError(
            f"{notebook.name}: not a notebook whose parameters are plain values ({error})."
        ) from None


def require_known(names: Iterable[str], notebooks: Sequence[Path]) -> None:
    """Refuse a parameter that none of the notebooks has. papermill would only warn."""
    known = list(dict.fromkeys(name for path in notebooks for name in default_parameters(path)))
    for name in names:
        if name not in known:
            where = notebooks[0].name if len(notebooks) == 1 else "the chosen notebooks"
            raise ProjectError(
                f"{name!r} is not a parameter of {where}.{did_you_mean(str(name), known)} "
                f"There are: {', '.join(known) or 'none'}."
            )


def execute(notebook: Path, target: Path, parameters: Mapping[str, Any]) -> Any:
    """Run a notebook in its own folder, and write it with its outputs to `target`."""
    require_known(parameters, [notebook])
    target.parent.mkdir(parents=True, exist_ok=True)
    with _kernel_of_this_python():
        executed = papermill.execute_notebook(
            _as_template(notebook),
            _as_template(target),
            parameters=dict(parameters),
            kernel_name=KERNEL,
            cwd=str(notebook.resolve().parent),
            progress_bar=False,
            request_save_on_cell_execute=False,
        )
    nbformat.write(_tidied(executed), target)
    return executed


def _as_template(path: Path) -> str:
    """With its braces doubled, since papermill passes a path through `str.format`."""
    return str(path.resolve()).replace("{", "{{").replace("}", "}}")


def summary(executed: Any) -> str:
    """What the cells tagged 'summary' printed."""
    outputs = (output for cell in _tagged(executed, "summary") for output in cell.outputs)
    return "".join(output.get("text", "") for output in outputs)


def write_html(executed: Path, target: Path) -> None:
    from nbconvert import HTMLExporter

    quiet = logging.Logger("nbconvert", logging.ERROR)  # it would warn of every figure's alt text
    page, _ = HTMLExporter(log=quiet).from_filename(str(executed))
    target.write_text(page, encoding="utf-8")


def _tagged(document: Any, tag: str) -> list[Any]:
    return [cell for cell in document.cells if tag in cell.metadata.get("tags", [])]


@contextmanager
def _kernel_of_this_python() -> Iterator[None]:
    """A kernel of our own, since the one named python3 may belong to another environment."""
    launch = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {**PORTABLE_KERNEL, "argv": [*launch, "--log-level=CRITICAL"]}
    before = os.environ.get("JUPYTER_PATH")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "kernels", KERNEL, "kernel.json")
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(spec), encoding="utf-8")
        os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [folder, before]))
        try:
            yield
        finally:
            del os.environ["JUPYTER_PATH"]
            os.environ.update({"JUPYTER_PATH": before} if before else {})


def _without_widget(output: Any) -> bool:
    """Returns whether anything worth keeping is left."""
    return output.get("data", {}).pop(WIDGET, None) is None or "image/png" in output.data


def _is_compiling_notice(output: Any) -> bool:
    return output.get("text", "").strip() == COMPILING


def _tidied(executed: Any) -> Any:
    """Drop widgets but for their pictures, and what is true of this run alone.

    That is the notice of compiling, and the paths and timings that papermill records.
    """
    executed.metadata = {"kernelspec": PORTABLE_KERNEL, "language_info": {"name": "python"}}
    for cell in executed.cells:
        cell.metadata = {"tags": cell.metadata["tags"]} if cell.metadata.get("tags") else {}
        if cell.cell_type == "code":
            lasting = [output for output in cell.outputs if not _is_compiling_notice(output)]
            cell.outputs = [output for output in lasting if _without_widget(output)]
    return executed
