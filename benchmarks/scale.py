"""Time and peak memory at one and ten times the usual size, and how soon Ctrl-C is obeyed. For Linux and macOS.

    python -m benchmarks.scale [reading] [planning] [quantities] [simulating] [interrupt]

Each row is a fresh process, whose peak includes the libraries. The jobs are made up, except the furniture order.
`benchmarks.reporting` does the same for the files that a plan becomes.
"""

from __future__ import annotations

import argparse
import json
import random
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from decimal import Decimal
from multiprocessing import get_context
from pathlib import Path

import scenarios
from benchmarks.markdown import print_header, print_row
from optimizer import Board, Part, Plan, Rules, plan

Measured = tuple[float, str]  # seconds, and what came out
BOARDS = [Board("board", 2750, 1830)]
RULES = Rules(kerf=Decimal("4.4"), trim=10)
INTERRUPT_AFTER = (3, 6, 12)


def fine_parts(kinds: int) -> list[Part]:
    """Sizes in tenths of a millimetre."""
    draw = random.Random(kinds).randint
    return [
        Part(f"p{n}", Decimal(draw(2000, 15000)) / 10, Decimal(draw(1000, 7000)) / 10, draw(1, 20))
        for n in range(kinds)
    ]


def outcome(result: Plan) -> Measured:
    return result.seconds, f"{result.boards:,} boards, {result.cost / result.bound - 1:.2%} above the bound"


def reading(lines: int) -> Measured:
    rows = (f"O{n // 6},{1 + n % 250},P{n % 900},{300 + n % 1900}.5,{100 + n % 777},{1 + n % 9}" for n in range(lines))
    content = "\n".join(("order,period,name,length,width,quantity", *rows)).encode()
    start = time.perf_counter()
    table = scenarios.read_orders(("orders.csv", content))
    return time.perf_counter() - start, f"{len(table.items):,} lines read"


def planning(kinds: int) -> Measured:
    return outcome(plan(fine_parts(kinds), BOARDS, RULES))


def quantities(times: int) -> Measured:
    furniture, totals = scenarios.load_scenario("furniture"), Counter[Part]()
    for line in furniture.orders:
        totals[replace(line.part, quantity=1, order="", source="")] += line.part.quantity * times
    parts = [replace(part, quantity=quantity) for part, quantity in totals.items()]
    return outcome(plan(parts, [replace(board, quantity=None) for board in furniture.boards], furniture.rules))


def simulating(periods: int) -> Measured:
    from sim import simulate

    # Little effort, so that the optimizer does not hide how the floor grows.
    scenario = scenarios.load_scenario("make-to-order", {"planning.policy": "lot-for-lot", "planning.effort": 0.002})
    simulate(scenario.with_settings({"periods": 5}))  # loads the kernels
    start = time.perf_counter()
    kpis = simulate(scenario.with_settings({"periods": periods})).kpis()
    return time.perf_counter() - start, f"{kpis['boards']:,.0f} boards"


WORK: dict[str, tuple[Callable[[int], Measured], int, str]] = {
    "reading": (reading, 7_500, "Reading {:,} order lines"),
    "planning": (planning, 50, "Planning {} part types in tenths of a mm"),
    "quantities": (quantities, 1, "Planning the furniture order, quantities × {}"),
    "simulating": (simulating, 50, "Simulating {} periods"),
}


def with_peak(work: Callable[[int], Measured], size: int) -> tuple[str, str, str]:
    seconds, result = work(size)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return f"{seconds:.2f}", f"{peak / 1e6:,.0f}", result


def measure(name: str) -> None:
    work, usual, label = WORK[name]
    for size in (usual, 10 * usual):
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            print_row(label.format(size), *process.submit(with_peak, work, size).result())


def interrupt() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "parts.csv")
        rows = (f"{part.name},{part.length},{part.width},{part.quantity}" for part in fine_parts(500))
        path.write_text("\n".join(("name,length,width,quantity", *rows)), "utf-8")
        command = [sys.executable, "-m", "sawfloor", "plan", str(path), "--stock=2750x1830", "--json"]
        subprocess.run([*command, "--time-limit=1"], check=True, stdout=subprocess.DEVNULL)  # compiles
        for after in INTERRUPT_AFTER:
            seconds, result = interrupted([*command, "--time-limit=120"], after)
            print_row(f"From Ctrl-C to the exit, {after} s into 500 part types", f"{seconds:.2f}", "", result)


def interrupted(command: list[str], after: float) -> Measured:
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        time.sleep(after)
        start = time.perf_counter()
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
        seconds = time.perf_counter() - start
    if process.returncode or b"Ctrl-C" not in err:
        return seconds, f"FAILED to stop a solve with a plan: exit {process.returncode}"
    return seconds, f"{json.loads(out)['summary']['boards']:,} boards"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", help="by default, all")
    known = [*WORK, "interrupt"]
    names = parser.parse_args().names or known
    if not set(names) <= set(known):
        parser.error(f"choose from {', '.join(known)}")
    print_header("Work", "Seconds", "Peak MB", "Result")
    for name in names:
        if name in WORK:
            measure(name)
        else:
            interrupt()


if __name__ == "__main__":
    main()
