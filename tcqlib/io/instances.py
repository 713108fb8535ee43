"""Benchmark instances: PSPLIB, MMLIB, Patterson, RanGen and ProGen/max."""

import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import psplib

from tcqlib.errors import ProjectError
from tcqlib.io.instance_sizes import require_small
from tcqlib.model.activities import Activity, Link, Mode
from tcqlib.model.amounts import Amounts
from tcqlib.model.calendar import calendar_from
from tcqlib.model.project import Project
from tcqlib.model.tabulate import CALENDAR_CELLS

FORMATS = {".mm": "psplib", ".sm": "psplib", ".rcp": "patterson", ".sch": "rcpsp_max"}


def is_instance(path: Path) -> bool:
    return _suffix(path) in FORMATS


def _suffix(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def read_instance(path: Path, content: bytes, **settings: Any) -> Project:
    """Activities keep the file's numbers. Resources are R1, R2, ... and N1, N2, ..."""
    kind = FORMATS[_suffix(path)]
    try:
        require_small(path.name, content.decode("latin-1"), kind)
        with tempfile.TemporaryDirectory() as folder:  # psplib takes only a plain file
            (plain := Path(folder, "instance")).write_bytes(content)
            instance = psplib.parse(plain, kind)
        try:
            return _project(
                instance, Path(path.name.removesuffix(".gz")).stem, kind != "rcpsp_max", settings
            )
        except ProjectError as error:
            raise ProjectError(f"{path.name}: {error}") from None
    except ProjectError:
        raise
    except (ValueError, IndexError, OverflowError, StopIteration, RuntimeError) as error:
        raise ProjectError(
            f"{path.name}: not a whole {kind} file ({str(error) or 'it ends early'}). "
            "A table needs another ending, such as .csv."
        ) from None


def _project(instance: Any, name: str, first: int, settings: dict[str, Any]) -> Project:
    names = []
    seen = Counter[str]()
    for resource in instance.resources:
        seen[kind := "R" if resource.renewable else "N"] += 1
        names.append(f"{kind}{seen[kind]}")

    def mode(source: Any) -> Mode:
        demands = dict(zip(names, source.demands, strict=True))
        use, spend = ({n: d for n, d in demands.items() if n[0] == kind} for kind in "RN")
        return Mode(source.duration, use=use, spend=spend)

    activities = []
    links = []
    for number, job in enumerate(instance.activities, first):
        activities.append(Activity(str(number), [mode(source) for source in job.modes]))
        for k, successor in enumerate(job.successors):
            rule = ("FS", 0) if job.delays is None else ("SS", job.delays[k])
            links.append(Link(str(number), str(successor + first), *rule))
    for dummy in _dummies(activities, links):
        activities.remove(dummy)
        links = [link for link in links if dummy.id not in (link.predecessor, link.successor)]
    needed = {n for a in activities for m in a.modes for n in (*m.use, *m.spend)}
    given = Amounts.of(settings.pop("capacities", None) or {}, "capacity", is_capacity=True)
    stated = {n: r.capacity for n, r in zip(names, instance.resources, strict=True) if n in needed}
    settings["calendar"] = calendar_from(
        {k: settings.pop(k) for k in CALENDAR_CELLS if k in settings}
    )
    return Project(activities, links, capacities=stated | given, name=name, **settings)


def _dummies(activities: list[Activity], links: list[Link]) -> list[Activity]:
    """The source and the sink, where they say no more than 'start at 0' and 'end when all have'."""
    source, sink = activities[0], activities[-1]
    shortest = {a.id: min(mode.duration for mode in a.modes) for a in activities}
    idle = [a for a in (source, sink) if a.modes == (Mode(0, name="1"),) and len(activities) > 2]
    for link in links:
        slack = -link.lag
        if link.kind == "SS":
            slack += shortest[link.predecessor]
        if link.successor == source.id or (link.predecessor == source.id and link.lag > 0):
            idle = [a for a in idle if a is not source]
        if link.predecessor == sink.id or (link.successor == sink.id and slack < 0):
            idle = [a for a in idle if a is not sink]
    return idle
