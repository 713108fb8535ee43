"""Check `exact` against the known fronts of the dense and construction instances."""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from instances import FOLDER

import tcqlib as tcq

LEAST_TOTALS = {
    "81__2000_activity.txt": (2000, 3_305_600),
    "146_4000_activity.txt": (4000, 6_227_500),
    "208_4000_activity.txt": (4000, 7_464_250),
    "291_4000_activity.txt": (4000, 10_796_250),
}


def report(name: str, front: tcq.Front, matches: bool) -> bool:
    right = matches and front.complete and not any(map(tcq.check, front.thin(100)))
    verdict = "matches" if right else "DIFFERS"
    print(f"{name:24}{len(front):>9,} points{front.seconds:7.1f} s  {verdict}  {front.note}")
    return right


def dense(name: str, known: list[int]) -> bool:
    front = tcq.solve(tcq.read(FOLDER / "generated" / name), "exact", progress=False)
    time, cost, _ = front.to_frame().to_numpy().T
    return report(
        name, front, [len(front), time.min(), cost.min(), time.sum(), cost.sum()] == known
    )


def construction(name: str, known: pd.DataFrame) -> bool:
    project = tcq.read(FOLDER / "construction" / name)
    front = tcq.solve(project, "exact", progress=False)
    rate, least_total = LEAST_TOTALS[name]
    answer = tcq.optimize(replace(project, indirect_cost=rate), "cost", progress=False)
    table = front.to_frame()
    totals_agree = (
        answer.proven and answer.value == min(table.cost + rate * table.time) == least_total
    )
    same_points = np.array_equal(table[["time", "cost"]], known[["time", "direct_cost"]])
    return report(name, front, same_points and totals_agree)


def main() -> int:
    tcq.solve(tcq.example(), "exact")  # compile before timing
    checksums = pd.read_csv(FOLDER / "generated" / "fronts.csv", index_col="file")
    right = [dense(str(name), list(known)) for name, known in checksums.iterrows()]
    fronts = pd.read_csv(FOLDER / "construction" / "fronts.csv")
    right += [construction(name, fronts[fronts.file == name]) for name in LEAST_TOTALS]
    return 0 if all(right) else 1


if __name__ == "__main__":
    sys.exit(main())
