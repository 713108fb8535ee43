"""python -m differential COUNT [FIRST], from this folder's parent."""

import sys
import traceback
from collections import Counter

from differential.cases import FEATURES
from differential.claims import examine

count, first = [*map(int, sys.argv[1:]), 0][:2]
seen, wrong = {feature: Counter() for feature in FEATURES}, []
for seed in range(first, first + count):
    try:
        seen[feature := FEATURES[seed % len(FEATURES)]].update(examine(seed), projects=1)
    except Exception as error:
        wrong.append(seed)
        places = [
            f"{frame.name}:{frame.lineno}" for frame in traceback.extract_tb(error.__traceback__)
        ]
        print(
            f"seed {seed}, {FEATURES[seed % len(FEATURES)]}: {error!r} at {' '.join(places[2:])}",
            flush=True,
        )
for feature, claims in seen.items():
    print(f"{feature}: {', '.join(f'{n:,} {what}' for what, n in sorted(claims.items()))}")
print(f"{count:,} projects, {len(wrong)} wrong")
sys.exit(bool(wrong))
