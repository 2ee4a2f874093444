"""Both methods of `strip` on the seven problems of Temponi and Santos, beside their best lengths.

python -m benchmarks.strip_methods --data FOLDER [--effort 3] [--seeds 1]
"""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from optimizer import Budget, Part, Rules, pack_strip

PAPER = {"C1_1": 25, "C2_1": 16, "C3_1": 37, "C4_1": 70, "C5_1": 108, "C6_1": 162, "C7_1": 320}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the reference folder")
    parser.add_argument("--effort", type=float, default=Budget.effort)
    parser.add_argument("--seeds", type=int, default=1, help="the best of this many runs is shown")
    settings = parser.parse_args()
    budgets = [Budget(effort=settings.effort, seed=seed) for seed in range(settings.seeds)]
    print("| Problem | Pieces | Area bound | Paper | `grasp-ils` | `auto` |\n|---|---|---|---|---|---|")
    for case in map(json.loads, (settings.data / "benchmarks" / "strip.jsonl").read_text("utf-8").splitlines()):
        if case["name"] in PAPER:
            parts = [Part(f"p{number}", *row) for number, row in enumerate(case["parts"])]
            lengths = [
                min(
                    pack_strip(parts, case["width"], Rules(stages=None), method=method, budget=b).objective
                    for b in budgets
                )
                for method in ("grasp-ils", "auto")
            ]
            figures = (len(parts), case["published"]["area"], PAPER[case["name"]], *lengths)
            print(f"| {case['name']} | {' | '.join(f'{figure:g}' for figure in figures)} |", flush=True)


if __name__ == "__main__":
    main()
