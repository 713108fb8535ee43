"""The folder of tables and figures that `tcq solve` writes."""

import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tcqlib import plots
from tcqlib.io.tables import write_csv
from tcqlib.model.errors import ProjectError
from tcqlib.model.front import Front
from tcqlib.model.schedule import Schedule

TABLES = ("front.tcq", "front.csv", "schedule.csv")


def prepare_folder(folder: Path, keep: Path) -> None:
    """Make sure that results can be written, and that they will not replace the file `keep`."""
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    if keep.resolve() in [(folder / name).resolve() for name in TABLES]:
        raise ProjectError(f"the results would overwrite {keep}. Choose another --out folder.")


def figures(front: Front, plan: Schedule) -> dict[str, Axes]:
    drawn = {
        "front": plots.front(front, mark=plan),
        "gantt": plots.gantt(plan),
        "network": plots.network(plan),
    }
    if "cost" in front.project.objectives:
        drawn["costs"] = plots.costs(front)
    if front.project._resources.renewable:
        drawn["resources"] = plots.resources(plan)
    return drawn


def write_results(front: Front, plan: Schedule, folder: Path) -> list[str]:
    """Return the names of the files."""
    front.save(folder / "front.tcq")
    write_csv(front.to_frame(), folder / "front.csv")
    write_csv(plan.to_frame(), folder / "schedule.csv")
    written = list(TABLES)
    with plt.rc_context():
        plots.use_style()
        for name, ax in figures(front, plan).items():
            assert isinstance(ax.figure, Figure)
            ax.figure.savefig(folder / f"{name}.png")
            plt.close(ax.figure)
            written.append(f"{name}.png")
    return written
