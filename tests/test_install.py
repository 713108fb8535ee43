import os
import subprocess
import sys
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parent.parent
PROGRAM = """
import sys
import tcqlib as tcq
assert sys.argv[1] in tcq.__file__
print(len(tcq.solve(tcq.example())))
"""


def test_the_wheel_alone_solves_the_example_with_nowhere_to_cache(tmp_path, clinic_front):
    """Python imports the wheel as the zip file that it is, so nothing beside it is writable."""
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), f"{wheel}/no")
    printed = subprocess.check_output(
        [sys.executable, "-c", PROGRAM, wheel],
        cwd=tmp_path,
        env={**os.environ, **nowhere, "PYTHONPATH": wheel},
    )
    assert int(printed) == len(clinic_front)
