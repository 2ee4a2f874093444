"""The LP whose duals price the caps.

maximise    Σ value[p] z[p] + Σ low[i] under[i] − Σ high[i] over[i]        with Σ z[p] ≤ 1 and all ≥ 0
subject to  Σ copies[i, p] z[p] + under[i] − over[i] = cap[i]              dual: a price from low[i] to high[i]
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats, Ints
from optimizer.engine import work
from optimizer.engine.lp import LinearProgram
from optimizer.patterns.problem import TOP_VALUE, Task


class PriceLp:
    """That LP, over the patterns traced so far."""

    def __init__(self, task: Task) -> None:
        self._task, self._added, self._lp = task, 0, LinearProgram(TOP_VALUE)
        rows = [self._lp.row(cap, cap) for cap in task.cap.tolist()]
        self._whole = self._lp.row(high=1)
        self._slacks = [(self._lp.column(0, [(row, 1)]), self._lp.column(0, [(row, -1)])) for row in rows]

    def add(self, patterns: Sequence[Ints]) -> None:
        """Those of the list, by their copies of each part, that came after the last call."""
        for counts in patterns[self._added :]:
            terms = [(part, int(counts[part])) for part in np.flatnonzero(counts).tolist()]
            self._lp.column(-float(counts @ self._task.value), [*terms, (self._whole, 1)])
        self._added = len(patterns)

    def duals(self, low: Floats, high: Floats, meter: Meter) -> tuple[Ints, float] | None:
        """The prices, and the bound that they would give if no other pattern existed."""
        for (under, over), least, most in zip(self._slacks, low.tolist(), high.tolist(), strict=True):
            self._lp.set_cost(under, -least)
            self._lp.set_cost(over, most)
        meter.spend(work.LP_CHANGE(0, 2 * len(self._slacks)))
        vertex = self._lp.solve(meter)
        return vertex and (np.clip(-vertex.duals[:-1], low, high).astype(np.int64), -vertex.cost)
