"""What is still to cut, and from what, while a heuristic chooses one run after another."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from optimizer.core.job import Job, Layout, Run


class Remainder:
    """The `runs` so far, the copies `left` of each part, and the `supply` of each board."""

    def __init__(self, job: Job, runs: Iterable[Run] = ()) -> None:
        self._job = job
        self.runs: list[Run] = []
        self.left, self.supply = job.demand.copy(), job.supply.copy()
        for layout, count in runs:
            self.take(layout, count)

    @property
    def job(self) -> Job:
        return self._job.with_demand(self.left.copy(), self.supply.copy())

    def repeats(self, layout: Layout) -> int:
        """How often the stock allows the layout to be cut with no part to spare."""
        return int(min(self.supply[layout.board], *(self.left[part] // n for part, n in layout.counts.items())))

    def take(self, layout: Layout, count: int) -> None:
        """Cut so many boards, or as many as are in stock; none if they would yield nothing that is left."""
        parts = layout.placements[:, 0]
        if (count := min(count, int(self.supply[layout.board]))) > 0 and self.left[parts].any():
            np.subtract.at(self.left, parts, count)
            np.maximum(self.left, 0, out=self.left)
            self.supply[layout.board] -= count
            self.runs.append((layout, count))
