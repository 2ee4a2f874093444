"""What it is worth to leave the saws' later hours free, for orders not yet known and for breakdowns."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sim.planning.loads import Floats, Loads

STEPS = np.array([3.5, 2.5, 1.8, 1.2, 0.6, 0.0, -0.8, -1.6])  # standard deviations of the surprise, above its mean
# One hour of overtime mends a shortfall for every later period, while lateness is charged in each that it lasts.
LATE_AGAIN = 1.2
MISJUDGED = 0.07  # of a day: the spread of the planner's own error about work that has no patterns yet
UNPRICED = 20  # times overtime, that an hour of lateness counts for here where it has no price


class Reserve(NamedTuple):
    """Known work on a kind of saw, from tomorrow through the period `until`, costs nothing up to `free` seconds.

    Beyond that come stretches of so many `seconds`, each at its price; the last has no end.
    """

    kind: int
    until: int
    free: float
    seconds: Floats
    prices: Floats


def reserves(loads: Loads, pace: float, periods: list[int]) -> Iterator[Reserve]:
    """An hour that is not left free costs overtime if the surprise needs it, and lateness once that is used up."""
    view, area = loads.view, loads.pieces * loads.piece_area
    mean, variance = loads.unknown(len(view.kinds[0].regular))
    # Unknown work is taken to be like the known, and to be shared so that every saw is equally busy.
    speeds = area @ (loads.piece_area[:, None] / loads.piece_seconds) / area.sum() / pace
    counts = np.array([len(kind.saws) for kind in view.kinds])
    late = loads.late_price.sum() / (pace * loads.pieces @ loads.piece_seconds.min(axis=1))
    for place, kind in enumerate(view.kinds):
        seconds_an_area = counts[place] / (counts @ speeds)
        if not view.settings.costs.late:
            late = UNPRICED * max(kind.overtime_price, loads.board_price / 3600)
        for until in periods if speeds[place] else ():
            regular, overtime = sum(kind.regular[1 : until + 1]), sum(kind.overtime[1 : until + 1])
            expected = seconds_an_area * mean[until] + kind.repair_share * kind.regular[0]
            doubt = MISJUDGED**2 * sum(seconds**2 for seconds in kind.regular[1 : until + 1])
            spread = np.sqrt(
                doubt + seconds_an_area**2 * variance[until] + kind.repair_variance * (kind.regular[0] + regular)
            )
            if spread > 1:
                spare = np.unique(np.concatenate([spread * STEPS, spread * STEPS - overtime]))[::-1]
                middle = np.append((spare[:-1] + spare[1:]) / 2, -np.inf)
                by_overtime = min(late, kind.overtime_price)
                prices = by_overtime * _beyond(middle / spread) / len(periods)
                prices += LATE_AGAIN * (late - by_overtime) * _beyond((middle + overtime) / spread)
                free = regular - expected - spare[0]
                yield Reserve(place, until, float(free), np.append(-np.diff(spare), np.inf), prices)


def _beyond(deviations: Floats) -> Floats:
    """The chance of a larger surprise. The logistic's tail is longer than the normal's, like that of repairs."""
    return np.asarray(0.5 - 0.5 * np.tanh(0.85 * deviations))
