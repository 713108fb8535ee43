"""The folder of tables, figures and reports that `tcq solve` writes."""

import tempfile
from pathlib import Path

from tcqlib.io.tables.writer import write_csv
from tcqlib.model.errors import ProjectError
from tcqlib.model.front import Front
from tcqlib.model.schedule import Schedule
from tcqlib.reports.contents import CAPTIONS, dated, pictures
from tcqlib.reports.files import write_page, write_sheets

FILES = ("report.html", "report.xlsx", "front.tcq", "front.csv", "schedule.csv")


def prepare_folder(folder: Path, keep: Path) -> None:
    """Make sure that results can be written, and that they will not replace the file `keep`."""
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    if keep.resolve() in [(folder / name).resolve() for name in FILES]:
        raise ProjectError(f"the results would overwrite {keep}. Choose another --out folder.")


def write_results(front: Front, plan: Schedule, folder: Path) -> list[str]:
    """Return the names of the files. The front goes first, since the rest can be made from it."""
    front.save(folder / "front.tcq")
    write_csv(dated(front, front.to_frame()), folder / "front.csv")
    write_csv(plan.to_frame(), folder / "schedule.csv")
    drawn = pictures(front, plan)
    if (folder / "report.html").exists():  # an earlier project's figures would pass for this one's
        for name in CAPTIONS.keys() - drawn.keys():
            (folder / f"{name}.png").unlink(missing_ok=True)
    for name, png in drawn.items():
        (folder / f"{name}.png").write_bytes(png)
    write_page(front, plan, drawn, folder / "report.html")
    write_sheets(front, plan, folder / "report.xlsx")
    return [*FILES, *(f"{name}.png" for name in drawn)]
