"""SearchCol's column generation (thesis, sections 5.3 and 5.5).

Parts are ranked by height. Subproblem k proposes two-stage patterns that part k starts, with only later parts
beside it. The variable x[k, i] says whether part i lies on a board that k starts; a perturbation fixes some to 0 or 1.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle, islice, takewhile
from typing import NamedTuple

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats
from optimizer.core.job import Job, Layout, Run
from optimizer.engine import work
from optimizer.engine.columns.generation import Pricing, generate
from optimizer.engine.columns.master import Bucket, JobMaster, with_extra_rows
from optimizer.engine.portfolio import finish
from optimizer.patterns.generators import two_stage_layout

Variable = tuple[int, int]  # the part that starts a board, and another on it
Use = list[tuple[Layout, float]]
COLUMNS_A_ROUND = 6


class Perturbation(NamedTuple):
    """The variables that are fixed to 1 and to 0."""

    ones: tuple[Variable, ...] = ()
    zeros: frozenset[Variable] = frozenset()


class Decomposition:
    """The subproblems of a job, and every column that they have proposed."""

    def __init__(self, job: Job, layouts: Iterable[Layout], random: np.random.Generator) -> None:
        self.job, self._random = job, random
        height = np.where(job.rotate, job.size.min(axis=1), job.size[:, job.first_axes[0]])
        self._rank = np.argsort(np.lexsort((-job.area, -height)))
        self.pool: dict[object, tuple[int, Layout]] = {}  # each with the part that starts it
        self.add(layouts)
        held = job.fits & (job.demand > 0) & (job.supply > 0)[:, None]
        self._subproblems: list[list[int]] = np.argwhere(held).tolist()

    def add(self, layouts: Iterable[Layout]) -> None:
        """Parts that the job does not want are taken off."""
        for layout in layouts:
            wanted = Layout(layout.board, layout.placements[self.job.demand[layout.placements[:, 0]] > 0])
            if len(wanted.placements) and self.job.supply[layout.board]:
                self.pool.setdefault(wanted.key, (self.starter(wanted), wanted))

    def starter(self, layout: Layout) -> int:
        return min(layout.counts, key=self._rank.__getitem__)

    def variables(self, runs: Sequence[Run] | Use) -> dict[Variable, float]:
        """The value of each x[k, i] that is not zero."""
        values: Counter[Variable] = Counter()
        for layout, use in runs:
            starter = self.starter(layout)
            values.update({(starter, part): use for part in layout.counts})
        return dict(values)

    def generate(self, fixed: Perturbation, meter: Meter) -> Use:
        """The LP's solution, once no subproblem improves it or the meter runs out.

        A variable fixed to 1 is one more row of the master: an imaginary part, held by the columns that set it.
        """
        job, parts = self.job, len(self.job.demand)
        rows = {variable: parts + place for place, variable in enumerate(fixed.ones)}
        master = JobMaster(with_extra_rows(job, np.ones(len(rows), np.int64)))
        master.bucket.add(
            _with_rows(layout, starter, rows)
            for starter, layout in self.pool.values()
            if fixed.zeros.isdisjoint((starter, part) for part in layout.counts)
        )
        turns = cycle(self._random.permutation(self._subproblems).tolist())

        def propose(bucket: Bucket, _: Floats, meter: Meter) -> Iterator[Layout]:
            subproblems = takewhile(lambda _: not meter.exhausted, islice(turns, len(self._subproblems)))
            found = (self._propose(board, starter, bucket, rows, fixed.zeros, meter) for board, starter in subproblems)
            for layout in islice(filter(None, found), COLUMNS_A_ROUND):
                self.add([layout])
                yield _with_rows(layout, self.starter(layout), rows)

        finish(generate(master, Pricing(propose), meter))
        return [(Layout(x.board, x.placements[x.placements[:, 0] < parts]), use) for x, use in master.bucket.runs]

    def _propose(
        self,
        board: int,
        starter: int,
        bucket: Bucket,
        rows: dict[Variable, int],
        zeros: frozenset[Variable],
        meter: Meter,
    ) -> Layout | None:
        """A pattern of this subproblem that is worth more than its board."""
        job, price = self.job, float(bucket.prices[board])
        caps = np.where(self._rank >= self._rank[starter], job.demand, 0)
        caps[[part for first, part in zeros if first == starter]] = 0
        values = bucket.values[: len(caps)].copy()
        for (first, part), row in rows.items():
            if first == starter:
                values[part] += bucket.values[row]
        if values @ caps <= price:
            return None
        # Parts without a value ride along where there is room, which gives the search columns that combine.
        values += 1e-3 * values.max() * job.area / job.board_area[board]
        # The bonus makes a single copy all but certain; with several copies it would crowd out the rest.
        values[starter] += values.max() if caps[starter] == 1 else 0.0
        meter.spend(work.GENERATOR_CALL())
        layout = two_stage_layout(job, board, values, caps, meter)
        if layout is None:
            return None
        starter = self.starter(layout)
        if not zeros.isdisjoint((starter, part) for part in layout.counts):
            return None
        return layout if bucket.gains(_with_rows(layout, starter, rows)) else None


def _with_rows(layout: Layout, starter: int, rows: dict[Variable, int]) -> Layout:
    extra = [(rows[starter, part], 0, 0, 0) for part in layout.counts if (starter, part) in rows]
    return Layout(layout.board, np.vstack([layout.placements, extra])) if extra else layout
