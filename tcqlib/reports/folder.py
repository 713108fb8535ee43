"""The folder of tables, figures and reports that `tcq solve` writes."""

from collections.abc import Callable
from pathlib import Path

from tcqlib.io.atomic import replacing
from tcqlib.io.tables.writer import write_csv
from tcqlib.model.front import Front
from tcqlib.model.schedule import Schedule
from tcqlib.reports.contents import CAPTIONS, dated, pictures
from tcqlib.reports.files import write_page, write_sheets

ALWAYS = ("front.tcq", "front.csv", "schedule.csv", "report.html", "report.xlsx")
FILES = (*ALWAYS, *(f"{name}.png" for name in CAPTIONS))


def write_results(
    front: Front, plan: Schedule, least_cost: str, path_of: Callable[[str], Path]
) -> list[str]:
    """Write those of `FILES` that apply to the project, and return their names."""
    drawn = pictures(front, plan)
    front.save(path_of("front.tcq"))
    write_csv(dated(front, front.to_frame()), path_of("front.csv"))
    write_csv(plan.to_frame(), path_of("schedule.csv"))
    write_page(front, plan, least_cost, drawn, path_of("report.html"))
    write_sheets(front, plan, least_cost, path_of("report.xlsx"))
    for name, png in drawn.items():
        with replacing(path_of(f"{name}.png")) as file:
            file.write(png)
    return [*ALWAYS, *(f"{name}.png" for name in drawn)]
