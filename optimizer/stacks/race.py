"""Two searches for a cheaper plan, in rounds, so that what they exchange does not depend on which runs faster."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from optimizer.core.budget import Meter
from optimizer.cutting.incumbent import Incumbent
from optimizer.cutting.lanes import side_by_side

Search = Callable[[Incumbent, Meter], Iterator[None]]


def race(best: Incumbent, meter: Meter, first: Search, second: Search) -> None:
    owns, lanes = (replace(best), replace(best)), (meter.lane(), meter.lane())
    searches = first(owns[0], lanes[0]), second(owns[1], lanes[1])

    def advance(lane: int) -> bool:
        until = max(0.005, min(1.3 * reached, reached + 0.1))
        return any(owns[lane].proven or lanes[lane].used >= until for _ in searches[lane])

    reached, running = 0.0, not meter.exhausted
    while running and not best.proven:
        running = any(side_by_side(meter, lambda _: advance(0), lambda _: advance(1)))
        reached = max(lane.used for lane in lanes)
        for own in owns:
            best.learn_from(own)
        for own in owns:
            own.learn_from(best)
        meter.report(f"cost {best.cost:,.6g}, at least {best.bound:,.6g}")
    meter.spend(reached)
