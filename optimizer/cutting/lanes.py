"""Two searches on two cores, in rounds, so that what they exchange does not depend on which runs faster."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from optimizer.core.budget import Meter

First = TypeVar("First")
Second = TypeVar("Second")


def side_by_side(
    meter: Meter, first: Callable[[Meter], First], second: Callable[[Meter], Second]
) -> tuple[First, Second]:
    """Give each all that is left of the meter, and charge it for the longer. They must share nothing that they change."""
    lanes = meter.lane(), meter.lane()
    with ThreadPoolExecutor(1) as pool:
        pending = pool.submit(second, lanes[1])
        answers = first(lanes[0]), pending.result()
    if not meter.timed:
        meter.spend(max(lane.used for lane in lanes))
    return answers
