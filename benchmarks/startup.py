"""Time the command's start-up, its first compilation, and reading at one and ten times a year's orders.

python benchmarks/startup.py [--compile]
"""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

from scenarios import read_orders

EXAMPLES = Path(__file__).parents[1] / "examples"
SAWFLOOR = [sys.executable, "-m", "sawfloor"]
SMALL_PLAN = [*SAWFLOOR, "plan", str(EXAMPLES / "parts.csv"), "--stock", str(EXAMPLES / "stock.csv")]
ORDER_LINES = 7_500


def seconds(command: list[str], *, together: int = 1, env: dict[str, str] | None = None) -> float:
    """Until the last of `together` processes has ended."""
    start = time.perf_counter()
    running = [subprocess.Popen(command, stdout=subprocess.DEVNULL, env=env) for _ in range(together)]
    statuses = [process.wait() for process in running]
    if any(statuses):
        raise SystemExit(f"{' '.join(command)} ended with {statuses}")
    return time.perf_counter() - start


def time_start_up() -> None:
    for label, command in (("--help", [*SAWFLOOR, "--help"]), ("a small plan", SMALL_PLAN)):
        seconds(command)  # Fills the caches.
        print(f"{label}: {statistics.median(seconds(command) for _ in range(5)):.2f} s, whole process, median of 5")


def time_compilation() -> None:
    for together in (1, 2):
        with tempfile.TemporaryDirectory() as cache:
            env = {**os.environ, "NUMBA_CACHE_DIR": cache}
            first = seconds(SMALL_PLAN, together=together, env=env)
            print(f"first plan, {together} at once: {first:.1f} s; the next: {seconds(SMALL_PLAN, env=env):.1f} s")


def time_reading(lines: int) -> None:
    rows = (f"O{n // 6},{1 + n % 250},P{n % 900},{300 + n % 1900}.5,{100 + n % 777},{1 + n % 9}" for n in range(lines))
    source = "orders.csv", "\n".join(("order,period,name,length,width,quantity", *rows)).encode()
    start = time.perf_counter()
    read_orders(source)
    elapsed = time.perf_counter() - start
    tracemalloc.start()
    read_orders(source)
    print(f"reading {lines:,} order lines: {elapsed:.2f} s, {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
    tracemalloc.stop()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--compile", action="store_true", help="also time the first compilation, in an empty cache")
    arguments = parser.parse_args()
    time_start_up()
    for scale in (1, 10):
        time_reading(scale * ORDER_LINES)
    if arguments.compile:
        time_compilation()


if __name__ == "__main__":
    main()
