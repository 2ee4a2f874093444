"""How much faster a study of 16 runs is on several processes than on one. Run it on a quiet machine.

    python benchmarks/parallel.py [--scenario make-to-order] [--workers 2] [--set KEY=VALUE]...

Each time is that of the whole `sawfloor compare` command, with the start of its processes.
"""

from __future__ import annotations

import argparse
import subprocess
import sys
import time

TARGET = 0.85  # of the number of workers


def timed_study(scenario: str, settings: list[str], workers: int, replications: int) -> tuple[float, bytes]:
    command = [sys.executable, "-m", "sawfloor", "compare", scenario, "--vary", "offcuts.keep=true,false"]
    command += [f"--set={setting}" for setting in settings]
    command += [f"--replications={replications}", f"--workers={workers}", "--no-save", "--json"]
    began = time.perf_counter()
    answer = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    return time.perf_counter() - began, answer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--scenario", default="make-to-order", help="one with random events, or it runs only twice")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--set", action="append", default=[], dest="settings")
    asked = parser.parse_args()
    timed_study(asked.scenario, [*asked.settings, "periods=8"], 1, 1)  # compiles, if that is still to do
    alone, serial = timed_study(asked.scenario, asked.settings, 1, 8)
    together, parallel = timed_study(asked.scenario, asked.settings, asked.workers, 8)
    print(f"16 runs of {asked.scenario}: {alone:.1f} s on one process, {together:.1f} s on {asked.workers}")
    print(f"{alone / together:.2f} times as fast; the target is {TARGET * asked.workers:.2f}")
    if serial != parallel:
        sys.exit("The KPIs differ")
    print("The KPIs are identical")


if __name__ == "__main__":
    main()
