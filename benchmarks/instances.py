"""Where the benchmark instances are. They are not part of this project."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDER = Path(os.environ.get("TCQ_BENCHMARKS", ROOT.parent / "shared" / "benchmarks"))


class Absent(Exception):
    """A benchmark's input is missing, so it is skipped."""


def shared(*parts: str) -> Path:
    if not (path := FOLDER.joinpath(*parts)).exists():
        raise Absent(f"{'/'.join(parts)} is absent; TCQ_BENCHMARKS names the instances' folder")
    return path
