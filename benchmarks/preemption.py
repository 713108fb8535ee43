"""Time adaptive-nsga2 at the paper's full setting, beside pymoo's NSGA-II on the same encoding."""

from typing import Any

import tcqlib as tcq
from tcqlib.studies import generate, metrics

SETTING: dict[str, Any] = {"population": 200, "iterations": 1000, "progress": False}


def main() -> None:
    tcq.solve(generate.preemptive(4), "adaptive-nsga2", iterations=2)  # compile before timing
    project = generate.preemptive(100)
    fronts = [tcq.solve(project, m, **SETTING) for m in ("adaptive-nsga2", "nsga2")]
    reference = metrics.reference_set(front.thin(30) for front in fronts)
    for front in fronts:
        share = metrics.score(front.thin(30), reference)["HV share"]
        print(f"{front.method:16}{front.seconds:6.1f} s  {share:.3f} of the pooled hypervolume")


if __name__ == "__main__":
    main()
