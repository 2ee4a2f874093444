"""Planning for many copies: anneal over stack schedules, with an LP for the patterns that each allows.

A schedule lists the stacks in the order that they open, each with the station that it takes over. The stacks
that stand at the stations together are a window. Patterns drawn from the windows, cut window by window, keep
the limit, so the LP over them is the best that the schedule can do.
"""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Flags, Floats, Stream
from optimizer.core.job import Job, Layout, Run, empty_layout
from optimizer.engine import work
from optimizer.engine.columns.cover import least_cover
from optimizer.engine.columns.diving import dive, round_down, round_up
from optimizer.engine.columns.generation import Pricing, generate
from optimizer.engine.columns.master import Bucket, JobMaster
from optimizer.engine.columns.pricing import Pricer
from optimizer.engine.portfolio import finish
from optimizer.stacks.building import BOARDS_TRIED, stacks_of

Window = frozenset[int]
Schedule = list[tuple[int, int]]  # stack, station

KEPT = 16  # patterns remembered for each window
WELL_KNOWN = 8  # after so many pricings, a window's remembered patterns are enough to judge a move
HEAT = 0.03  # at the start, as a share of the cost for each stack
STEPS = 30  # of local search on a pattern


def schedule_of(job: Job, runs: Sequence[Run], limit: int) -> Schedule:
    """A schedule that allows runs which keep the limit. Stacks that they lack come last."""
    rows = [stacks_of(job, layout) for layout, _ in runs]
    ends = {stack: place for place, row in enumerate(rows) for stack in row}
    free_after = [-1] * limit
    schedule: Schedule = []
    for stack in dict.fromkeys([*(s for row in rows for s in sorted(row)), *job.stack[job.demand > 0].tolist()]):
        station = free_after.index(min(free_after))
        free_after[station] = ends.get(stack, len(rows) + len(schedule))
        schedule.append((stack, station))
    return schedule


def windows_of(schedule: Schedule) -> list[Window]:
    standing: dict[int, int] = {}
    windows = []
    for stack, station in schedule:
        if station in standing:
            windows.append(frozenset(standing.values()))
        standing[station] = stack
    return [*windows, frozenset(standing.values())]


def neighbour(schedule: Schedule, limit: int, random: np.random.Generator) -> Schedule:
    changed = list(schedule)
    kind, station = int(random.integers(6)), int(random.integers(limit))
    one, other = random.integers(len(schedule), size=2).tolist()
    stack, before = changed[one]
    if kind <= 1:
        changed[one], changed[other] = (changed[other][0], before), (stack, changed[other][1])
    elif kind <= 3:
        del changed[one]
        changed.insert(other, (stack, station))
    elif kind == 4:
        swap = {before: station, station: before}
        changed[one:] = [(later, swap.get(at, at)) for later, at in changed[one:]]
    else:
        block = changed[one : one + 2 + int(random.integers(4))]
        del changed[one : one + len(block)]
        changed[other:other] = block
    return changed


class Scheduled(NamedTuple):
    """A schedule, and its solved LP."""

    schedule: Schedule
    windows: list[Window]
    master: JobMaster


class ScheduleSearch:
    """Anneals over schedules and rounds their LPs. It remembers the best patterns of every window that it has met."""

    def __init__(self, job: Job, limit: int, stream: Stream) -> None:
        self.job, self.limit, self._pricer = job, limit, Pricer(job, stream)
        self._random = np.random.default_rng(int(stream[0]))
        self._found: defaultdict[Window, deque[Layout]] = defaultdict(lambda: deque(maxlen=KEPT))
        self._priced: defaultdict[Window, int] = defaultdict(int)
        self._alone: list[Layout] = []

    def settle(self, schedule: Schedule, layouts: Iterable[Layout], meter: Meter) -> Scheduled | None:
        """Solve a schedule's LP with fresh patterns for every window."""
        windows = windows_of(schedule)
        master = JobMaster(self.job, [*layouts, *(x for window in windows for x in self._found[window])])
        return Scheduled(schedule, windows, master) if self._generate(master, windows, meter, 12) else None

    def anneal(self, start: Scheduled, meter: Meter) -> Generator[None, None, Scheduled]:
        """Cools as the meter runs down, yields after each step, and returns the best."""
        best = current = start
        scale = HEAT * start.master.cost / len(start.schedule)
        while not meter.exhausted:
            heat = scale * 0.1 ** (meter.used / meter.allowance)
            ceiling = current.master.cost - heat * math.log(1 - self._random.random())
            trial = self._try(current, neighbour(current.schedule, self.limit, self._random), ceiling, meter)
            current = trial if trial and trial.master.cost <= ceiling else current
            best = current if current.master.cost < best.master.cost else best
            yield
        return best

    def dived(self, answer: Scheduled, meter: Meter) -> list[Run]:
        """Whole runs in cutting order. On the way down, each pattern in use is bettered within a window of its own."""

        def propose(bucket: Bucket, values: Floats, meter: Meter) -> Iterator[Layout]:
            for layout, _ in bucket.runs:
                windows = [window for window in answer.windows if stacks_of(self.job, layout) <= window]
                caps = bucket.job.demand * self._inside(windows[self._random.integers(len(windows))])
                yield from self._pricer.improved([layout], values, caps, meter, STEPS)

        def rounding(master: JobMaster) -> list[Run]:
            return round_up(master) if meter.exhausted else round_down(master, self._random)

        return self._in_order(answer, finish(dive(answer.master, rounding, Pricing(propose), meter, rounds=2)))

    def covered(self, answer: Scheduled, dived: Sequence[Run], meter: Meter) -> list[Run]:
        """The best whole numbers of the LP's and the dive's patterns, in cutting order; empty if none is found."""
        return self._in_order(answer, least_cover(self.job, answer.master.bucket.layouts, dived, meter))

    def _inside(self, window: Window) -> Flags:
        """By part."""
        stacks = np.zeros(len(self.job.stack), np.bool_)
        stacks[list(window)] = True
        return stacks[self.job.stack]

    def _in_order(self, answer: Scheduled, runs: list[Run]) -> list[Run]:
        def window_of(run: Run) -> int:
            stacks = stacks_of(self.job, run[0])
            return next(place for place, window in enumerate(answer.windows) if stacks <= window)

        return sorted(runs, key=window_of)

    def _try(self, current: Scheduled, schedule: Schedule, ceiling: float, meter: Meter) -> Scheduled | None:
        windows, old = windows_of(schedule), current.master.bucket
        meter.spend(work.SCHEDULE_TRIAL(len(old.layouts)))
        fresh = [window for window in windows if window not in current.windows]
        if not fresh:
            return None
        allowed = [layout for layout in old.layouts if any(map(stacks_of(self.job, layout).issubset, windows))]
        allowed += [layout for window in fresh for layout in self._found[window]]
        master = JobMaster(self.job, old.promising(8 + 3 * len(self.job.size), allowed) + self._single_parts(meter))
        if not self._generate(master, [window for window in fresh if self._priced[window] < WELL_KNOWN], meter, 2):
            return None
        if master.cost <= ceiling:
            sample = [windows[place] for place in self._random.permutation(len(windows))[:3]]
            self._generate(master, [*fresh, *sample], meter, 1)
        return Scheduled(schedule, windows, master)

    def _single_parts(self, meter: Meter) -> list[Layout]:
        """Every schedule allows these patterns, so its LP starts from sensible duals."""
        job = self.job
        for part in np.flatnonzero(job.demand).tolist() if not self._alone else ():
            if len(boards := np.flatnonzero(job.fits[:, part] & (job.supply > 0))):
                values = np.where(np.arange(len(job.demand)) == part, job.area, 0.0)
                self._alone += self._best_on(boards[job.supply[boards].argmax()], values, meter)
        return self._alone

    def _generate(self, master: JobMaster, windows: Sequence[Window], meter: Meter, rounds: int) -> bool:
        def propose(_: Bucket, values: Floats, meter: Meter) -> Iterator[Layout]:
            for window in takewhile(lambda _: not meter.exhausted, windows):
                self._priced[window] += 1
                for board in self._random.permutation(np.flatnonzero(self.job.supply))[:BOARDS_TRIED].tolist():
                    for layout in self._best_on(board, values * self._inside(window), meter):
                        if all(layout.key != other.key for other in self._found[window]):
                            self._found[window].append(layout)
                        yield layout

        return finish(generate(master, Pricing(propose), meter, rounds))

    def _best_on(self, board: int, values: Floats, meter: Meter) -> list[Layout]:
        """One layout or none: by the recursion, and by local search where that passes the demand or the board."""
        job = self.job
        start = [*self._pricer.uncapped(board, values, meter, deep=False).layouts, empty_layout(board)][0]
        if (
            start.counts
            and all(n <= job.demand[part] for part, n in start.counts.items())
            and job.on_board(start).all()
        ):
            return [start]
        return self._pricer.improved([start], values, job.demand, meter, STEPS)
