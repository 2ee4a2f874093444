"""SearchCol's column generation (thesis, sections 5.3 and 5.5).

Parts are ranked by height. Subproblem k proposes two-stage patterns that part k starts, with only later parts
beside it. The variable x[k, i] says whether part i lies on a board that k starts; a perturbation fixes some to 0 or 1.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.job import Job, Layout, Run
from optimizer.engine.columns.generation import GAIN, worth
from optimizer.engine.columns.master import Master, Relaxation
from optimizer.patterns.two_stage import two_stage_layout

Variable = tuple[int, int]  # the part that starts a board, and another on it
Use = list[tuple[Layout, float]]
COLUMNS_A_ROUND = 6
SECONDS_A_CALL = 2.5e-4  # what a subproblem costs beyond its own count


class Perturbation(NamedTuple):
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
        master = Master(replace(job, demand=np.concatenate([job.demand, np.ones(len(rows), np.int64)])))
        master.add(
            _with_rows(layout, starter, rows)
            for starter, layout in self.pool.values()
            if fixed.zeros.isdisjoint((starter, part) for part in layout.counts)
        )
        relaxation, turns = None, self._turns()
        while latest := master.solve(meter):
            relaxation, added = latest, 0
            for _, (board, starter) in zip(self._subproblems, turns, strict=False):
                if meter.exhausted or added == COLUMNS_A_ROUND:
                    break
                if layout := self._propose(board, starter, relaxation, rows, fixed.zeros, meter):
                    self.add([layout])
                    added += master.add([_with_rows(layout, self.starter(layout), rows)])
            if not added:
                break
        used = relaxation.runs if relaxation else []
        return [(Layout(x.board, x.placements[x.placements[:, 0] < parts]), use) for x, use in used]

    def _turns(self) -> Iterator[list[int]]:
        order = self._random.permutation(len(self._subproblems)).tolist()
        while order:
            yield from (self._subproblems[place] for place in order)

    def _propose(
        self,
        board: int,
        starter: int,
        relaxation: Relaxation,
        rows: dict[Variable, int],
        zeros: frozenset[Variable],
        meter: Meter,
    ) -> Layout | None:
        """A pattern of this subproblem that is worth more than its board."""
        job, price = self.job, float(relaxation.prices[board])
        caps = np.where(self._rank >= self._rank[starter], job.demand, 0)
        caps[[part for first, part in zeros if first == starter]] = 0
        values = relaxation.values[: len(caps)].copy()
        for (first, part), row in rows.items():
            if first == starter:
                values[part] += relaxation.values[row]
        if values @ caps <= price:
            return None
        # Parts without a value ride along where there is room, which gives the search columns that combine.
        values += 1e-3 * values.max() * job.area / job.board_area[board]
        # The bonus makes a single copy all but certain; with several copies it would crowd out the rest.
        values[starter] += values.max() if caps[starter] == 1 else 0.0
        meter.spend(SECONDS_A_CALL)
        layout = two_stage_layout(job, board, values, caps, meter)
        if layout is None:
            return None
        starter = self.starter(layout)
        if not zeros.isdisjoint((starter, part) for part in layout.counts):
            return None
        return layout if worth(_with_rows(layout, starter, rows), relaxation.values) > price * (1 + GAIN) else None


def _with_rows(layout: Layout, starter: int, rows: dict[Variable, int]) -> Layout:
    extra = [(rows[starter, part], 0, 0, 0) for part in layout.counts if (starter, part) in rows]
    return Layout(layout.board, np.vstack([layout.placements, extra])) if extra else layout
