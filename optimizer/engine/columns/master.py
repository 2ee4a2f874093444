"""The master problem of column generation.

A bucket is the patterns that are cut at one time. For each bucket t, over its patterns p, with x >= 0:

    minimise    sum of cost[t, board(p)] x[t, p]
    subject to  sum of copies[i, p] x[t, p]  >= need[t, i]     dual: the value of part i
                sum of x[., p] on board b    <= supply[b]      dual: the premium on board b
                any extra rows, such as saw hours               dual: a charge on each board and piece

A pattern is worth adding when the value of its parts exceeds its board's price, which is cost, premium and charge.
A job has one bucket. A horizon has several, with columns of its own that carry parts from one to the next.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats, Ints
from optimizer.core.job import Job, Layout, Run
from optimizer.engine import work
from optimizer.engine.lp import WHOLE, LinearProgram, Vertex

UNMET = 1000.0  # the cost of a part that no pattern supplies, in boards
GAIN = 1e-5  # of its price, that a pattern must gain to be added

Use = tuple[Layout, float]  # a run in fractions of a board


class Usage(NamedTuple):
    """What a pattern takes of an extra row, for its board and for each piece."""

    row: int
    a_board: float
    a_piece: float = 0.0


class Bucket:
    """Pattern columns, the rows that they fill, and their share of the LP's last answer.

    `job` has the cost and supply of boards, and as its demand the most copies that a pattern is credited with.
    That cap makes the LP round far better; a bound needs it lifted. A bucket shares its supply with the one `before`.
    """

    def __init__(
        self,
        lp: LinearProgram,
        job: Job,
        need: Ints,
        *,
        before: Bucket | None = None,
        usage: Sequence[Usage] = (),
        unmet: float = UNMET,
        capped: bool = True,
    ) -> None:
        self.job, self.need = job, need
        self.layouts: list[Layout] = []
        self.neighbours = [before] if before else []
        if before:
            before.neighbours.append(self)
        self.rows = {part: lp.row(low=int(need[part])) for part in np.flatnonzero(job.demand).tolist()}
        self._supply_rows: dict[int, int] = (
            before._supply_rows if before else {board: lp.row(high=int(job.supply[board])) for board in job.limited}
        )
        self._unmet = [lp.column(unmet * lp.money, [(row, 1)]) for part, row in self.rows.items() if need[part]]
        self._lp, self._usage, self._capped = lp, usage, capped
        self._columns: list[int] = []
        self._known: set[object] = set()
        self._unpaid = 0  # columns whose work no meter has seen yet
        # The last answer. `centre` is a steadier estimate of the values, and `bound` what it is known to prove.
        self.runs: list[Use] = []  # the most used first
        self.values, self.prices = np.zeros(len(need)), job.cost
        self.is_short = False  # some need is met by no pattern
        self.centre: Floats = job.area * lp.money / job.board_area.max()
        self.bound = 0.0

    def add(self, layouts: Iterable[Layout]) -> int:
        """Take these as columns, and return how many were new."""
        before, job, caps = len(self.layouts), self.job, self.job.demand.tolist()
        for layout in layouts:
            copies = tuple((i, min(n, caps[i]) if self._capped else n) for i, n in layout.counts.items() if caps[i])
            if not copies or not job.supply[layout.board] or (layout.board, copies) in self._known:
                continue
            self._known.add((layout.board, copies))
            terms: list[tuple[int, float]] = [(self.rows[part], count) for part, count in copies]
            terms += [(row, board + piece * sum(n for _, n in copies)) for row, board, piece in self._usage]
            if layout.board in self._supply_rows:
                terms.append((self._supply_rows[layout.board], 1))
            self.layouts.append(layout)
            self._columns.append(self._lp.column(job.cost[layout.board], terms))
        self._unpaid += len(self.layouts) - before
        return len(self.layouts) - before

    def offer(self, layouts: Iterable[Layout]) -> int:
        """Add those that gain, here and in the neighbouring buckets, and return how many columns that makes."""
        listed = list(layouts)
        return sum(bucket.add(filter(bucket.gains, listed)) for bucket in (self, *self.neighbours))

    def loss(self, layout: Layout) -> float:
        """Its reduced cost."""
        return float(self.prices[layout.board]) - layout.worth(self.values)

    def gains(self, layout: Layout) -> bool:
        return bool(self.loss(layout) < -GAIN * self.prices[layout.board] - 1e-12 * self._lp.money)

    def promising(self, count: int, among: Iterable[Layout] | None = None, left: Ints | None = None) -> list[Layout]:
        """The patterns that lose least at the last duals, counting only parts of which some are `left`."""
        values = (self.values if left is None else self.values * (left > 0)).tolist()
        prices = self.prices.tolist()
        layouts = self.layouts if among is None else among
        return sorted(layouts, key=lambda x: prices[x.board] - sum(values[i] * n for i, n in x.counts.items()))[:count]

    def columns(self, spare: int, left: Ints | None = None) -> list[Layout]:
        """A pool for another master to start from: the patterns in use, and so many of the most promising."""
        return [layout for layout, _ in self.runs] + self.promising(spare, left=left)

    def limit(self, job: Job, need: Ints) -> None:
        """Take up a lower need, demand and supply. The columns stay as they were credited."""
        parts = np.flatnonzero(need != self.need).tolist()
        self.job, self.need = job, need
        for part in parts:
            self._lp.set_row(self.rows[part], low=int(need[part]))
        for board, row in self._supply_rows.items():
            self._lp.set_row(row, high=int(job.supply[board]))

    def read(self, vertex: Vertex, meter: Meter) -> None:
        meter.spend(work.LP_CHANGE(self._unpaid))
        self._unpaid = 0
        values, prices = np.zeros(len(self.need)), self.job.cost.copy()
        values[list(self.rows)] = vertex.duals[list(self.rows.values())]
        prices[list(self._supply_rows)] -= np.minimum(vertex.duals[list(self._supply_rows.values())], 0)
        for row, a_board, a_piece in self._usage:
            prices -= vertex.duals[row] * a_board
            values += vertex.duals[row] * a_piece
        self.values, self.prices = np.maximum(values, 0), prices
        use = vertex.values[self._columns]
        used = np.argsort(-use, kind="stable")[: np.count_nonzero(use > WHOLE / 10)]
        self.runs = [(self.layouts[place], float(use[place])) for place in used.tolist()]
        self.is_short = bool(vertex.values[self._unmet].sum() > WHOLE)


class Master(ABC):
    """An LP and its buckets. A subclass lays them out, with its extra rows and columns."""

    def __init__(self, money: float) -> None:
        self.lp = LinearProgram(money or 1.0)
        self.buckets: list[Bucket] = []
        self.cost, self.duals = np.inf, np.zeros(0)

    def solve(self, meter: Meter) -> bool:
        """False if it could not be solved in time, and then the last answer stands."""
        if (vertex := self.lp.solve(meter)) is None:
            return False
        self.cost, self.duals = vertex.cost, vertex.duals
        for bucket in self.buckets:
            bucket.read(vertex, meter)
        return True

    @abstractmethod
    def after(self, runs: Sequence[Run]) -> Master:
        """The master of what is left once these runs are cut. It may be this one, changed."""


class JobMaster(Master):
    """One bucket that meets a job's demand, starting from a pool of `layouts`."""

    def __init__(
        self, job: Job, layouts: Iterable[Layout] = (), *, centre: Floats | None = None, capped: bool = True
    ) -> None:
        super().__init__(job.usual_cost)
        self.job, self._capped = job, capped
        self.bucket = Bucket(self.lp, job, job.demand, capped=capped)
        self.buckets.append(self.bucket)
        self.bucket.add(layouts)
        if centre is not None:
            self.bucket.centre = centre

    def after(self, runs: Sequence[Run]) -> JobMaster:
        """A smaller LP, with the caps lowered."""
        rest = self.job.after(runs)
        pool = self.bucket.columns(20 + 3 * int(np.count_nonzero(rest.demand)), rest.demand)
        return JobMaster(rest, pool, centre=self.bucket.centre, capped=self._capped)


def with_extra_rows(job: Job, needs: Ints) -> Job:
    """The job with rows that only some patterns cover, as imaginary parts of no size which those patterns list."""
    size, rotate = np.pad(job.size, ((0, len(needs)), (0, 0))), np.pad(job.rotate, (0, len(needs)))
    return replace(job.with_demand(np.concatenate([job.demand, needs])), size=size, rotate=rotate)
