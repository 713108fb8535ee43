"""Least makespans of the PSPLIB, Patterson and ProGen/max instances against the published ones.

`optimize` must reach every optimum and prove every infeasibility. MOICA and NSGA-II get the same
number of evaluations, and their gaps are reported.
"""

import math
import sys
import time
from pathlib import Path
from typing import Any

import pandas as pd
from instances import FOLDER

import tcqlib as tcq

SECONDS = {"optimal": 300, "infeasible": 300, "best known": 3}
EVALUATIONS = 5000


def family(path: Path) -> str:
    if path.suffix != ".mm":
        return {".sm": "j30.sm", ".rcp": "Patterson", ".sch": "ProGen/max"}[path.suffix.lower()]
    return f"{path.name[:3]}.mm" if path.name[:3] in ("j10", "j20", "j30") else "other .mm"


def by_optimize(project: tcq.Project, status: str) -> dict[str, Any]:
    began = time.perf_counter()
    try:
        answer = tcq.optimize(project, "time", time_limit=SECONDS[status], progress=False)
        assert tcq.check(answer.schedule) == []
        value, proven = answer.value, answer.proven
    except (tcq.Infeasible, tcq.NothingFound) as error:
        value, proven = math.nan, isinstance(error, tcq.Infeasible)
    return {"optimize": value, "proven": proven, "seconds": time.perf_counter() - began}


def measure() -> pd.DataFrame:
    rows, feasible = [], {}
    for folder in (FOLDER / "psplib", FOLDER / "rcpsp-max"):
        for known in pd.read_csv(folder / "makespans.csv").itertuples():
            project = tcq.read(path := folder / known.file)
            facts = {"file": known.file, "family": family(path), "status": known.status}
            rows.append({**facts, "known": known.makespan, **by_optimize(project, known.status)})
            if known.status != "infeasible":
                feasible[known.file] = project
    table = pd.DataFrame(rows).set_index("file")
    settings = {"equal": {"evaluations": EVALUATIONS}}
    for run in tcq.studies.run_batch(
        feasible, ["moica", "nsga2"], settings=settings, progress=False
    ).itertuples():
        table.loc[run.instance, run.method] = run.front.to_frame().time.min()
    return table


def summary(table: pd.DataFrame) -> pd.DataFrame:
    groups = [table.family, table.status]
    columns = {"files": table.groupby(groups).size(), "proven": table.proven.groupby(groups).sum()}
    columns["longest, s"] = table.seconds.groupby(groups).max()
    for name in ("optimize", "moica", "nsga2"):
        columns[f"{name} gap, %"] = (100 * (table[name] / table.known - 1)).groupby(groups).mean()
        columns[f"{name} unsolved"] = (
            (table[name].isna() & table.known.notna()).groupby(groups).sum()
        )
    return pd.DataFrame(columns).round(2)


def main() -> int:
    table = measure()
    print(summary(table).to_string())
    settled = table[table.status != "best known"]
    agrees = settled.optimize.fillna(-1) == settled.known.fillna(-1)
    missed = settled[~agrees | (~settled.proven & (settled.status == "infeasible"))]
    print(f"optimize missed {len(missed)} of {len(settled)} published results", *missed.index)
    return int(len(missed) > 0)


if __name__ == "__main__":
    sys.exit(main())
