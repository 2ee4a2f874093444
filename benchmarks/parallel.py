"""How much faster a study of 16 runs is on two cores than on one. Run it on a quiet machine.

    python benchmarks/parallel.py [--scenario make-to-order] [--cores 2] [--set KEY=VALUE]...

Each time is that of the whole `sawfloor compare` command, with the start of its processes. The optimizer itself uses
a second core, so one process is timed twice: held to one core, and free. Only Linux can hold it.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import time

TARGET = 0.85  # of the number of cores


def timed_study(scenario: str, settings: list[str], workers: int, replications: int = 8) -> tuple[float, bytes]:
    command = [sys.executable, "-m", "sawfloor", "compare", scenario, "--vary", "offcuts.keep=true,false"]
    command += [f"--set={setting}" for setting in settings]
    command += [f"--replications={replications}", f"--workers={workers}", "--no-save", "--json"]
    began = time.perf_counter()
    answer = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    return time.perf_counter() - began, answer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--scenario", default="make-to-order", help="one with random events, or it runs only twice")
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--set", action="append", default=[], dest="settings")
    asked = parser.parse_args()
    timed_study(asked.scenario, [*asked.settings, "periods=8"], 1, 1)  # compiles, if that is still to do
    usable = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
    times, answers = {}, set()
    for workers, cores in [(1, 1)] * bool(usable) + [(1, asked.cores), (asked.cores, asked.cores)]:
        if usable:
            os.sched_setaffinity(0, usable[:cores])
        times[workers, cores], answer = timed_study(asked.scenario, asked.settings, workers)
        answers.add(answer)
        print(f"16 runs of {asked.scenario}, processes {workers}, cores {cores}: {times[workers, cores]:.1f} s")
    *slower, fastest = times
    for workers, cores in slower:
        print(f"{times[workers, cores] / times[fastest]:.2f} times as fast as one process on {cores} of the cores")
    print(f"The target against one core is {TARGET * asked.cores:.2f}")
    if len(answers) > 1:
        sys.exit("The KPIs differ")
    print("The KPIs are identical")


if __name__ == "__main__":
    main()
