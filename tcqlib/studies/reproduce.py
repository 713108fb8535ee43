"""Run the project's notebooks, one at a time, into an output folder."""

import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tcqlib.model.errors import ProjectError
from tcqlib.studies.notebooks import execute, summary


def find_notebooks(folder: Path, names: Sequence[str]) -> list[Path]:
    """All notebooks of a folder, or those whose file names begin with one of `names`."""
    every = sorted(folder.glob("*.ipynb"))
    if not every:
        raise ProjectError(
            f"{folder} holds no notebooks. Run this in a checkout, or give --notebooks."
        )
    for name in names:
        if not any(path.name.startswith(name) for path in every):
            stems = ", ".join(path.stem for path in every)
            raise ProjectError(f"no notebook begins with {name!r}. There are: {stems}.")
    return [path for path in every if not names or path.name.startswith(tuple(names))]


def reproduce(notebooks: Sequence[Path], out: Path, parameters: Mapping[str, Any]) -> None:
    for notebook in notebooks:
        folder = (out / notebook.stem).resolve()
        print(f"Running {notebook.name} ...", flush=True)
        executed = execute(notebook, folder / notebook.name, {**parameters, "out_dir": str(folder)})
        print(summary(executed), end="")


def refresh(notebooks: Sequence[Path]) -> None:
    """Run notebooks with their defaults, in place, and copy their figures to figures/."""
    for notebook in notebooks:
        root = notebook.resolve().parent.parent
        folder, figures = root / "out" / notebook.stem, root / "figures" / notebook.stem
        print(f"Refreshing {notebook.name} ...", flush=True)
        shutil.rmtree(folder / "runs", ignore_errors=True)  # they may predate a change of code
        shutil.rmtree(folder / "figures", ignore_errors=True)
        execute(notebook, folder / notebook.name, {})
        shutil.copyfile(folder / notebook.name, notebook)
        shutil.rmtree(figures, ignore_errors=True)
        shutil.copytree(folder / "figures", figures)
