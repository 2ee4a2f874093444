"""Time the simulation: the furniture scenario, the year under each policy, and growth with the number of periods.

python -m benchmarks.floor [--data REFERENCE_FOLDER]
"""

from __future__ import annotations

import argparse
import time
import tracemalloc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest import mock

from scenarios import Scenario, load_scenario
from sim import simulate
from sim.planning import planner
from sim.planning.policies import POLICIES

GROWTH_PERIODS = (50, 500)


@contextmanager
def optimizer_clock() -> Iterator[list[float]]:
    """Collects the seconds of every call to a policy or to the scheduler."""
    spans: list[float] = []

    def timed(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **keywords: Any) -> Any:
            start = time.perf_counter()
            try:
                return function(*arguments, **keywords)
            finally:
                spans.append(time.perf_counter() - start)

        return call

    policies = {name: replace(policy, cut_now=timed(policy.cut_now)) for name, policy in POLICIES.items()}
    with mock.patch.dict(POLICIES, policies), mock.patch.object(planner, "schedule", timed(vars(planner)["schedule"])):
        yield spans


def measure(label: str, scenario: Scenario) -> None:
    simulate(scenario.with_settings({"periods": 3}))  # compiles and loads the kernels
    with optimizer_clock() as spans:
        start = time.perf_counter()
        kpis = simulate(scenario).kpis()
        seconds = time.perf_counter() - start
    print(
        f"{label:34} {seconds:7.1f} s, {seconds - sum(spans):5.1f} s outside the optimizer; "
        f"{kpis['board_area']:9,.0f} m², {kpis['late_lines']:.0f} late lines, {kpis['parts_open']:.0f} parts open",
        flush=True,
    )


def growth() -> None:
    for periods in GROWTH_PERIODS:
        keys = {"periods": periods, "planning.policy": "lot-for-lot", "planning.effort": 0.002}
        scenario = load_scenario("make-to-order", keys)
        measure(f"make-to-order, {periods} periods", scenario)
        tracemalloc.start()
        simulate(scenario)
        print(f"{'':34} {tracemalloc.get_traced_memory()[1] / 1e6:7.1f} MB at the peak", flush=True)
        tracemalloc.stop()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the reference folder, which holds benchmarks/year")
    data = parser.parse_args().data
    measure("furniture", load_scenario("furniture"))
    if data:
        year = load_scenario(data / "benchmarks" / "year", {"planning.policy": "lot-for-lot"})
        measure("year, lot for lot", year)
        measure("year, lot for lot, no offcuts", year.with_settings({"offcuts.keep": False}))
        measure("year, integrated", year.with_settings({"planning.policy": "integrated"}))
    else:
        print("The year is skipped: pass --data.")
    growth()


if __name__ == "__main__":
    main()
