"""Processor time and peak memory of each file that a plan becomes, at one and ten times the usual size.

python -m benchmarks.reporting [--memory] [PLAN.json ...]
"""

from __future__ import annotations

import argparse
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from optimizer import Board, Part, Pattern, Piece, Plan, Rules
from reports import FILES, plan_file, read_plan, write_plan

LENGTH, WIDTH = Decimal(2800), Decimal(2000)


def grid(number: int, columns: int, rows: int, count: int) -> Pattern:
    """A made-up pattern with its own kind of part in each strip."""
    length, width, zero = LENGTH / columns, WIDTH / rows, Decimal(0)
    strips = []
    for row in range(rows):
        part = Part(f"part {number}-{row}", length, width, columns * count)
        leaves = (Piece(length * column, width * row, length, width, "part", part=part) for column in range(columns))
        strips.append(Piece(zero, width * row, LENGTH, width, "cross", tuple(leaves)))
    return Pattern(Board("board", LENGTH, WIDTH), Piece(zero, zero, LENGTH, WIDTH, "rip", tuple(strips)), count)


def plans() -> Iterator[tuple[str, Plan]]:
    for patterns in (50, 500):
        yield f"{patterns} patterns", Plan(tuple(grid(number, 4, 4, 10) for number in range(patterns)), Rules())
    for rows in (10, 100):
        yield f"{rows * 100} on a board", Plan((grid(0, 100, rows, 1),), Rules())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--memory", action="store_true", help="trace peak MB in place of seconds")
    parser.add_argument("saved", nargs="*", type=Path, help="time the whole folder of these plans instead")
    arguments = parser.parse_args()
    memory = arguments.memory
    plan_file(Plan((grid(0, 1, 1, 1),), Rules()), "plan.zip")  # loads the libraries
    for path in arguments.saved:
        plan, start = read_plan(path), time.perf_counter()
        with tempfile.TemporaryDirectory() as folder:
            files = len(write_plan(plan, folder).files)
            print(
                f"{path.name}: {plan.produced.total():,} pieces, {files:,} files, {time.perf_counter() - start:.1f} s"
            )
    if arguments.saved:
        return
    cases = dict(plans())
    print(f"{'MB' if memory else 'seconds':20}", *(f"{case:>18}" for case in cases))
    for name in FILES:
        print(f"{name:20}", *(f"{measured(plan, name, memory):18.2f}" for plan in cases.values()))


def measured(plan: Plan, name: str, memory: bool) -> float:
    if memory:
        tracemalloc.start()
    start = time.process_time()
    plan_file(plan, name)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return peak if memory else time.process_time() - start


if __name__ == "__main__":
    main()
