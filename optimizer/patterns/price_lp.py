"""The LP whose duals price the caps.

maximise    Σ value[p] z[p] + Σ low[i] under[i] − Σ high[i] over[i]        with Σ z[p] ≤ 1 and all ≥ 0
subject to  Σ copies[i, p] z[p] + under[i] − over[i] = cap[i]              dual: a price from low[i] to high[i]
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats, Ints
from optimizer.engine.lp import solve_lp, warm_glop
from optimizer.patterns.problem import TOP_VALUE, Task


class PriceLp:
    def __init__(self, task: Task) -> None:
        self._task, self._added = task, 0
        self._solver = solver = warm_glop()
        self._objective = solver.Objective()
        self._objective.SetMaximization()
        self._rows = [solver.Constraint(cap, cap) for cap in task.cap.tolist()]
        self._whole = solver.Constraint(-np.inf, 1)
        self._slacks = [(solver.NumVar(0, np.inf, ""), solver.NumVar(0, np.inf, "")) for _ in self._rows]
        for row, (under, over) in zip(self._rows, self._slacks, strict=True):
            row.SetCoefficient(under, 1)
            row.SetCoefficient(over, -1)

    def add(self, patterns: Sequence[Ints]) -> None:
        """Those of the list, by their copies of each part, that came after the last call."""
        for counts in patterns[self._added :]:
            share = self._solver.NumVar(0, np.inf, "")
            self._objective.SetCoefficient(share, float(counts @ self._task.value) / TOP_VALUE)
            self._whole.SetCoefficient(share, 1)
            for part in np.flatnonzero(counts).tolist():
                self._rows[part].SetCoefficient(share, int(counts[part]))
        self._added = len(patterns)

    def duals(self, low: Floats, high: Floats, meter: Meter) -> tuple[Ints, float] | None:
        """The prices, and the bound that they would give if no other pattern existed."""
        for (under, over), least, most in zip(self._slacks, low.tolist(), high.tolist(), strict=True):
            self._objective.SetCoefficient(under, least / TOP_VALUE)
            self._objective.SetCoefficient(over, -most / TOP_VALUE)
        meter.spend(4e-6 * len(self._rows))
        if (answer := solve_lp(self._solver, meter)) is None:
            return None
        _, duals, objective = answer
        return np.clip(duals[:-1] * TOP_VALUE, low, high).astype(np.int64), objective * TOP_VALUE
