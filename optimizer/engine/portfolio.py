"""Searches on two cores, in rounds, so that what they exchange does not depend on which runs faster."""

from __future__ import annotations

import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import TypeVar

from optimizer.core.budget import Meter
from optimizer.core.clock import CLOCK
from optimizer.engine.incumbent import Incumbent

First = TypeVar("First")
Second = TypeVar("Second")
Search = Callable[[Incumbent, Meter], Iterator[None]]

LONGEST_ROUND = 0.05
TURNS, TURN = 16, 0.012  # searches in a round among many, and the seconds that each gets


def finish(steps: Generator[object, None, First]) -> First:
    """Run a search to its end, without a pause."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            answer: First = end.value
            return answer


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


def on_both_cores(meter: Meter, tasks: Sequence[Callable[[Meter], First]], seconds: Sequence[float]) -> list[First]:
    """Each task with a meter of counted work for so many seconds, which also ends when this one does.

    They may change nothing shared. The long ones go first, so that both cores end together.
    """
    meters = [meter.counted(allowance) for allowance in seconds]
    order = sorted(range(len(tasks)), key=lambda place: -seconds[place])
    answers = dict(zip(order, _on_both([partial(tasks[place], meters[place]) for place in order]), strict=True))
    _charge(meter, [own.used for own in meters])
    return [answers[place] for place in range(len(tasks))]


def take_turns(
    entries: Sequence[tuple[Incumbent, Search, Meter]], meter: Meter, claim: Callable[[Incumbent], float]
) -> Iterator[None]:
    """Give many searches time in proportion to the `claim` of their incumbents. It yields after each round."""
    lanes = {_Lane(replace(best), own, search): best for best, search, own in entries}
    while not meter.exhausted:
        running = [lane for lane, best in lanes.items() if lane.running and not best.proven]
        if not running:
            return
        running.sort(key=lambda lane: (lane.meter.used + TURN) / claim(lanes[lane]))
        chosen = running[: max(2, min(TURNS, len(running) // 3))]
        turn = min(TURN * TURNS, meter.remaining + 0.01, 0.01 + meter.used / 2) / len(chosen)
        before = [lane.meter.used for lane in chosen]
        for lane in chosen:
            lane.best.learn_from(lanes[lane])
        _on_both([partial(lane.advance, lane.meter.used + turn) for lane in chosen])
        for lane in chosen:
            lanes[lane].learn_from(lane.best)
        _charge(meter, [lane.meter.used - used for lane, used in zip(chosen, before, strict=True)])
        yield


def _on_both(calls: Sequence[Callable[[], First]]) -> list[First]:
    if len(calls) < 2:
        return [call() for call in calls]
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lambda call: call(), calls))


def _charge(meter: Meter, works: Sequence[float]) -> None:
    meter.spend(max([sum(works) / 2, *works]))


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
