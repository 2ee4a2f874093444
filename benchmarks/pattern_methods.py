"""Every method of `pattern` on Morabito and Pureza's 30 boards, as one table.

python -m benchmarks.pattern_methods --data FOLDER [--suite pattern] [--time-limit 60] [--methods auto dp]
"""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from optimizer import Board, Budget, Part, Rules, best_pattern
from optimizer.api.patterns import METHODS


def cases_in(path: Path) -> list[tuple[list[Part], Board, float]]:
    """The parts, the board and the best published value of each."""
    return [
        (
            [Part(f"p{k}", *row[:3], value=row[3] if row[3:] else None) for k, row in enumerate(case["parts"])],
            Board("board", *case["stock"][0][:2]),
            case["published"]["free"],
        )
        for case in map(json.loads, path.read_text("utf-8").splitlines())
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder of reference data")
    parser.add_argument("--suite", choices=["pattern", "pattern-hard"], default="pattern")
    parser.add_argument("--time-limit", type=float, help="seconds for each board; without it, the default effort")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    settings = parser.parse_args()
    cases, budget = (
        cases_in(settings.data / "benchmarks" / f"{settings.suite}.jsonl"),
        Budget(time_limit=settings.time_limit),
    )
    print("| Method | Total value | At the published value | Proven | Seconds | Slowest |\n|---|---|---|---|---|---|")
    for method in settings.methods:
        plans = [best_pattern(parts, [b], Rules(stages=None), method=method, budget=budget) for parts, b, _ in cases]
        reached = sum(plan.objective >= best for plan, (*_, best) in zip(plans, cases, strict=True))
        proven, seconds = sum(plan.status == "optimal" for plan in plans), [plan.seconds for plan in plans]
        total = sum(plan.objective for plan in plans)
        print(
            f"| `{method}` | {total:,.0f} | {reached} | {proven} | {sum(seconds):.2f} | {max(seconds):.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
