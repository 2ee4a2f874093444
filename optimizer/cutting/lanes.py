"""Two searches on two cores, in rounds, so that what they exchange does not depend on which runs faster."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

from optimizer.core.budget import Meter
from optimizer.core.clock import CLOCK
from optimizer.cutting.incumbent import Incumbent

First = TypeVar("First")
Second = TypeVar("Second")
Search = Callable[[Incumbent, Meter], Iterator[None]]

LONGEST_ROUND = 0.05


def side_by_side(
    meter: Meter, first: Callable[[Meter], First], second: Callable[[Meter], Second]
) -> tuple[First, Second]:
    """Give each all that is left of the meter, and charge it for the longer. They may change nothing shared."""
    lanes = meter.lane(), meter.lane()
    with ThreadPoolExecutor(1) as pool:
        pending = pool.submit(second, lanes[1])
        answers = first(lanes[0]), pending.result()
    if not meter.timed:
        meter.spend(max(lane.used for lane in lanes))
    return answers


def race(best: Incumbent, meter: Meter, first: Search, second: Search) -> None:
    """Run both until `best` is proven or the meter runs out. Each has an incumbent of its own and should yield often.

    They learn from each other between rounds. Under a time limit, the second goes on while the first ends a long step.
    """
    lanes = [_Lane(replace(best), meter.lane(), search) for search in (first, second)]
    first_done, charged = threading.Event(), 0.0
    with ThreadPoolExecutor(1) as pool:
        while not best.proven and any(lane.running for lane in lanes):
            used = [lane.meter.used for lane in lanes if lane.running]
            until = max(used) + min(LONGEST_ROUND, 0.003 + max(used) / 5)
            first_done.clear()
            pending = pool.submit(lanes[1].advance, until, first_done)
            try:
                lanes[0].advance(until)
            finally:
                first_done.set()
            pending.result()
            for lane in lanes:
                best.learn_from(lane.best)
            for lane in lanes:
                lane.best.learn_from(best)
            meter.spend(max(lane.meter.used for lane in lanes) - charged)
            charged = max(lane.meter.used for lane in lanes)
            meter.report(f"cost {best.cost:,.6g}, at least {best.bound:,.6g}" if best.runs else "looking for a plan")


class _Lane:
    def __init__(self, best: Incumbent, meter: Meter, search: Search) -> None:
        self.best, self.meter = best, meter
        self.running = True
        self._steps = search(best, meter)

    def advance(self, until: float, other_done: threading.Event | None = None) -> None:
        timed = self.meter.timed
        for _ in self._steps:
            waiting = timed and other_done is not None and not other_done.is_set()
            # While the other lane loads code the clock stands still, and searching on would be time not counted.
            if self.best.proven or (timed and CLOCK.held) or (self.meter.used >= until and not waiting):
                return
        self.running = False
