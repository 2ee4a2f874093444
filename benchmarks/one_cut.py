"""The one-cut model against the optima that Silva's thesis gives for the furniture jobs.

python -m benchmarks.one_cut --data FOLDER [--time-limit 60 | --effort E] [--rules 2e 2 3e 3]
"""

from __future__ import annotations

import argparse
import json
from collections import Counter
from pathlib import Path
from typing import Any

from optimizer import Board, Budget, Part, Rules, plan
from optimizer.core.errors import TooLargeError

OUTCOMES = ("Solved, equal", "Solved, different", "Unfinished, equal", "Unfinished, different", "Too large")


def outcome(case: dict[str, Any], key: str, budget: Budget) -> str:
    parts = [Part(f"p{k}", *row) for k, row in enumerate(case["parts"])]
    rules = Rules(stages=int(key[0]), exact=key.endswith("e"), first_cut="rip")
    try:
        result = plan(parts, [Board("board", *case["stock"][0][:2])], rules, method="one-cut", budget=budget)
    except TooLargeError:
        return "Too large"
    equal = result.boards == case["published"][key]
    return f"{'Unfinished' if result.notes else 'Solved'}, {'equal' if equal else 'different'}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder of reference data")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each job")
    parser.add_argument("--effort", type=float, help="counted work for each job, in place of the time limit")
    parser.add_argument("--rules", nargs="+", choices=["2e", "2", "3e", "3"], default=["2e", "2", "3e", "3"])
    settings = parser.parse_args()
    cases = map(json.loads, (settings.data / "benchmarks" / "furniture.jsonl").read_text("utf-8").splitlines())
    budget = Budget(effort=settings.effort) if settings.effort else Budget(time_limit=settings.time_limit)
    published = [case for case in cases if case["published"]]
    print(f"| Stages | {' | '.join(OUTCOMES)} | Jobs that differ |\n|{'---|' * (len(OUTCOMES) + 2)}")
    for key in settings.rules:
        found = {case["name"]: outcome(case, key, budget) for case in published}
        counts = Counter(found.values())
        differing = ", ".join(name for name, text in found.items() if text.endswith("different"))
        print(f"| {key} | {' | '.join(str(counts[name]) for name in OUTCOMES)} | {differing} |", flush=True)


if __name__ == "__main__":
    main()
