"""The saved front: a zip archive of one JSON document and NumPy arrays. Nothing is pickled."""

import json
import os
import zipfile
import zlib
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np

from tcqlib.decoders.earliest import Decoder, EarliestPlans
from tcqlib.decoders.listed import ListedPlans
from tcqlib.io.atomic import replacing
from tcqlib.model.activities import Activity, Link, Mode
from tcqlib.model.errors import ProjectError
from tcqlib.model.front import Front, Plans
from tcqlib.model.limits import Limits
from tcqlib.model.project import Project
from tcqlib.version import __version__

FORMAT, VERSION = "tcqlib front", 1
FACTS = ("complete", "method", "note", "seconds", "cpu_seconds", "evaluations")


def project_to_json(project: Project) -> dict[str, Any]:
    document = {f.name: getattr(project, f.name) for f in fields(project) if f.compare}
    document["activities"] = [asdict(activity) for activity in project.activities]
    document["links"] = [vars(link) for link in project.links]
    return document


def project_from_json(document: dict[str, Any]) -> Project:
    activities = [
        Activity(**{**activity, "modes": [Mode(**mode) for mode in activity["modes"]]})
        for activity in document["activities"]
    ]
    links = [Link(**link) for link in document["links"]]
    return Project(**{**document, "activities": activities, "links": links})


def save(front: Front, path: str | os.PathLike[str], **more: Any) -> None:
    """`more` adds entries to the JSON document."""
    document = {
        **more,
        "format": FORMAT,
        "version": VERSION,
        "written_by": __version__,
        **{name: getattr(front, name) for name in FACTS},
        "limits": asdict(front._limits),
        "project": project_to_json(front.project),
    }
    arrays = {"points": front._points, "slower": front._slower, "history": front._history}
    arrays |= front._plans.arrays()
    with replacing(path) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("front.json", json.dumps(document))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)


def load(path: str | os.PathLike[str]) -> Front:
    """Open a front that `Front.save` wrote, with its project and schedules."""
    return load_with_document(path)[0]


def load_with_document(path: str | os.PathLike[str]) -> tuple[Front, dict[str, Any]]:
    file = Path(path).expanduser()
    try:
        with zipfile.ZipFile(file) as archive:
            document = json.loads(archive.read("front.json"))
            if document["format"] != FORMAT:
                raise ValueError("another format")
            if document["version"] <= VERSION:
                return _front(document, _arrays(archive)), document
    except OSError as error:
        raise ProjectError(
            f"{path}: cannot be opened ({error.strerror}). Check the path."
        ) from None
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError) as error:
        raise ProjectError(
            f"{file.name}: not a saved front, or damaged ({error}). "
            "Project tables open with tcq.read."
        ) from None
    raise ProjectError(
        f"{file.name}: saved in format {document['version']}, and this tcqlib reads up to "
        f"{VERSION}. Upgrade tcqlib."
    )


def _arrays(archive: zipfile.ZipFile) -> dict[str, np.ndarray]:
    arrays = {}
    for name in archive.namelist():
        if name.endswith(".npy"):
            with archive.open(name) as member:
                arrays[name.removesuffix(".npy")] = np.load(member, allow_pickle=False)
    return arrays


def _front(document: dict[str, Any], arrays: dict[str, np.ndarray]) -> Front:
    project = project_from_json(document["project"])
    points = arrays["points"].reshape(-1, 3)
    return Front(
        project=project,
        **{name: document[name] for name in FACTS},
        _limits=Limits(**document["limits"]),
        _points=points,
        _plans=_plans(project, len(points), arrays),
        _slower=arrays["slower"],
        _history=arrays["history"],
    )


def _plans(project: Project, count: int, arrays: dict[str, np.ndarray]) -> Plans:
    """Kernels do not check their indices, so this does."""
    counts = project._scaled.mode_counts
    if "modes" in arrays:
        modes = arrays["modes"]
        if (
            modes.shape == (count, len(counts))
            and modes.dtype.kind == "u"
            and (modes < counts).all()
        ):
            return EarliestPlans(Decoder(project), modes)
    else:
        bounds, parts = arrays["bounds"], arrays["parts"].reshape(-1, 4)
        activity, mode = parts[:, :2].astype(np.int64).T
        known = (parts[:, :2] >= 0).all() and (activity < len(counts)).all()
        if known and (mode < counts[activity]).all() and bounds[count:].tolist() == [len(parts)]:
            return ListedPlans(project, bounds, parts)
    raise ValueError("its schedules do not fit its project")
