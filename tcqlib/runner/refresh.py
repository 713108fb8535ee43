"""Renew the notebooks' saved outputs, and their folders in figures/."""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from papermill import PapermillExecutionError

from tcqlib.errors import ProjectError
from tcqlib.io.atomic import replacing
from tcqlib.io.outputs import Outputs
from tcqlib.io.written import RECORD, digest_of
from tcqlib.runner.execution import execute
from tcqlib.runner.reproduce import reason_of


def refresh(notebooks: Sequence[Path]) -> bool:
    """Run notebooks with their defaults, and return whether all went well.

    They run in a copy, so that no stored run of older code is used, and none of the user's lost.
    """
    home = notebooks[0].resolve().parent
    figures = {notebook: home.parent / "figures" / notebook.stem for notebook in notebooks}
    Outputs(file for folder in figures.values() for file in Outputs.recorded(folder))
    well = True
    with tempfile.TemporaryDirectory() as scratch:
        for folder in filter(Path.is_dir, (home, home.parent / "data")):
            shutil.copytree(folder, Path(scratch, folder.name))
        for notebook in notebooks:
            print(f"Refreshing {notebook.name} ...", flush=True)
            copy = Path(scratch, home.name, notebook.name)
            made = Path(scratch, "out", notebook.stem)
            try:
                execute(copy, made / notebook.name, {})
                if digest_of(notebook) != digest_of(copy):
                    raise ProjectError("its cells were changed while it ran. Refresh it again.")
                _replace(notebook, figures[notebook], made)
            except (PapermillExecutionError, ProjectError) as error:
                print(f"It failed, and stays as it was. {reason_of(error)}")
                well = False
    return well


def _replace(notebook: Path, figures: Path, made: Path) -> None:
    drawn = {figures / file.name: file for file in made.glob("figures/*") if file.name != RECORD}
    outputs = Outputs(sorted({*drawn, *Outputs.recorded(figures)}))
    with replacing(notebook) as stream, outputs.drafting() as draft:
        stream.write((made / notebook.name).read_bytes())
        stream.flush()  # so that a full disk shows before any figure is in place
        for target, file in drawn.items():
            shutil.copyfile(file, draft(target))
