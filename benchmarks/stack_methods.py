"""Every method of `plan` that keeps a stack limit, on the furniture order of Pileggi, Morabito and Arenales.

python -m benchmarks.stack_methods --data FOLDER [--effort 10] [--stacks 3]
"""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from optimizer import Board, Budget, Part, Preferences, Rules, plan

# With three stacks and the two-stage generator. The paper counts surplus parts as product; we count them as waste.
PAPER = {"pileggi-1": "9.26%", "pileggi-2": "11.68%", "pileggi-3": "8.26%"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the reference folder")
    parser.add_argument("--effort", type=float, default=10)
    parser.add_argument("--stacks", type=int, default=3)
    settings = parser.parse_args()
    case = json.loads((settings.data / "benchmarks" / "pileggi.jsonl").read_text("utf-8"))
    parts = [Part(f"p{number}", *row) for number, row in enumerate(case["parts"])]
    job = parts, [Board("board", *case["stock"][0][:2])], Rules(stages=2, first_cut="rip")
    wanted, budget = Preferences(max_stacks=settings.stacks), Budget(effort=settings.effort)
    print("| Method | Generator | Boards | Waste | Paper's waste |\n|---|---|---|---|---|")
    for method, generator in [*((method, name) for method in PAPER for name in ("two-stage", "and-or")), ("auto", "")]:
        result = plan(*job, wanted, method=method, options={"generator": generator} if generator else {}, budget=budget)
        paper = PAPER[method] if generator == "two-stage" and settings.stacks == 3 else ""
        print(f"| `{method}` | {generator} | {result.boards} | {result.waste:.2%} | {paper} |", flush=True)


if __name__ == "__main__":
    main()
