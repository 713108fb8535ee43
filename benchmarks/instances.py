"""Where the benchmark instances are. They are not part of this project."""

import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDER = Path(os.environ.get("TCQ_BENCHMARKS", ROOT.parent / "shared" / "benchmarks"))

if not FOLDER.is_dir():
    print("Skipped: the benchmark instances are absent. TCQ_BENCHMARKS names their folder.")
    sys.exit(0)
