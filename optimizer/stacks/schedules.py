"""Planning for many copies: anneal over stack schedules, with an LP for the patterns that each allows.

A schedule lists the stacks in the order that they open, each with the station that it takes over. The stacks
that stand at the stations together are a window. Patterns drawn from the windows, cut window by window, keep
the limit, so the LP over them is the best that the schedule can do.
"""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Flags, Floats, Ints, Stream
from optimizer.core.job import UNLIMITED, Job, Layout, Run
from optimizer.engine.columns.generation import GAIN, worth
from optimizer.engine.columns.master import Master, Relaxation
from optimizer.engine.columns.pricing import Pricer
from optimizer.engine.mip import Model, solve_mip
from optimizer.engine.slot_trees import empty_layout
from optimizer.stacks.building import BOARDS_TRIED, Filler, stacks_of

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


def _most_promising(layouts: Iterable[Layout], relaxation: Relaxation, left: Ints) -> list[Layout]:
    """Those that lose least at the LP's duals, among those that yield a part still wanted."""
    values, wanted = relaxation.values.tolist(), left.tolist()
    useful = [layout for layout in layouts if any(wanted[part] for part in layout.counts)]
    useful.sort(key=lambda x: relaxation.prices[x.board] - sum(values[part] * n for part, n in x.counts.items()))
    return useful[: 8 + 3 * len(wanted)]


@dataclass(frozen=True)
class Scheduled:
    schedule: Schedule
    windows: list[Window]
    relaxation: Relaxation
    layouts: list[Layout]  # all that the LP could choose from


class ScheduleSearch:
    def __init__(self, job: Job, limit: int, stream: Stream) -> None:
        self.job, self.limit = job, limit
        self._pricer, self._filler = Pricer(job, stream), Filler(job, stream)
        self._random = np.random.default_rng(int(stream[0]))
        self._found: defaultdict[Window, deque[Layout]] = defaultdict(lambda: deque(maxlen=KEPT))
        self._priced: defaultdict[Window, int] = defaultdict(int)
        self._alone: dict[int, Layout] = {}

    def start(self, runs: Sequence[Run], meter: Meter) -> Scheduled | None:
        schedule = schedule_of(self.job, runs, self.limit)
        return self.settle(schedule, [layout for layout, _ in runs], meter)

    def settle(self, schedule: Schedule, layouts: Iterable[Layout], meter: Meter) -> Scheduled | None:
        """Solve a schedule's LP with fresh patterns for every window."""
        windows = windows_of(schedule)
        master = Master(self.job, [*layouts, *(x for window in windows for x in self._found[window])])
        relaxation = self._generate(master, windows, meter, 12)
        return Scheduled(schedule, windows, relaxation, master.layouts) if relaxation else None

    def anneal(self, start: Scheduled, meter: Meter) -> Generator[None, None, Scheduled]:
        """Cools as the meter runs down, yields after each step, and returns the best."""
        best = current = start
        scale = HEAT * start.relaxation.cost / len(start.schedule)
        while not meter.exhausted:
            heat = scale * 0.1 ** (meter.used / meter.allowance)
            ceiling = current.relaxation.cost - heat * math.log(1 - self._random.random())
            trial = self._try(current, neighbour(current.schedule, self.limit, self._random), ceiling, meter)
            current = trial if trial and trial.relaxation.cost <= ceiling else current
            best = current if current.relaxation.cost < best.relaxation.cost else best
            yield
        return best

    def dive(self, answer: Scheduled, meter: Meter) -> list[Run]:
        """Fix the whole part of the LP's answer, or else its largest fraction, and solve again for what is left."""
        job, layouts = self.job, answer.layouts
        relaxation: Relaxation | None = answer.relaxation
        left, supply = job.demand.copy(), job.supply.copy()
        runs: list[Run] = []
        while relaxation and relaxation.runs:
            chosen = [(layout, int(use + 1e-6)) for layout, use in relaxation.runs if use > 1 - 1e-6]
            if meter.exhausted:
                return self._in_order(answer, runs + [(x, math.ceil(use - 1e-6)) for x, use in relaxation.runs])
            chosen = chosen or [(max(relaxation.runs, key=lambda run: run[1] * self._random.uniform(0.7, 1))[0], 1)]
            runs += chosen
            left, supply = np.maximum(left - job.made_by(chosen), 0), supply - job.boards_in(chosen)
            if not left.any():
                break
            master = Master(job.with_demand(left, supply), _most_promising(layouts, relaxation, left))
            relaxation = self._refine(master, answer, meter)
            layouts = master.layouts
        return self._in_order(answer, runs)

    def _refine(self, master: Master, answer: Scheduled, meter: Meter) -> Relaxation | None:
        """Better each pattern in use by local search, within a window that allows it and the demand that is left."""
        job, choice = master.job, self._filler.choice
        for _ in range(2):
            if (relaxation := master.solve(meter)) is None:
                return None
            choice.value[:], found = relaxation.values, []
            for layout, _ in relaxation.runs:
                stacks = stacks_of(job, layout)
                windows = [window for window in answer.windows if stacks <= window]
                choice.left[:] = job.demand * self._inside(windows[self._random.integers(len(windows))])
                value, better = self._filler.improve(layout, self.limit, meter, STEPS)
                if better and value > relaxation.prices[layout.board] * (1 + GAIN):
                    found.append(better)
            if not master.add(found):
                return relaxation
        return master.solve(meter)

    def _inside(self, window: Window) -> Flags:
        """By part."""
        stacks = np.zeros(len(self.job.stack), np.bool_)
        stacks[list(window)] = True
        return stacks[self.job.stack]

    def solved_whole(self, answer: Scheduled, dived: Sequence[Run], meter: Meter) -> list[Run]:
        """The best whole numbers of the LP's and the dive's patterns that CP-SAT finds; empty if none."""
        job, model = self.job, Model()
        parts = [model.row(low=demand) for demand in job.demand.tolist()]
        boards = [model.row(high=supply if supply < UNLIMITED // 2 else math.inf) for supply in job.supply.tolist()]
        layouts = list({layout.key: layout for layout in [*answer.layouts, *(run[0] for run in dived)]}.values())
        for layout in layouts:
            terms = {parts[part]: copies for part, copies in layout.counts.items()} | {boards[layout.board]: 1}
            most = max(-(-int(job.demand[part]) // copies) for part, copies in layout.counts.items())
            model.column(float(job.cost[layout.board]), terms, most)
        counts = solve_mip(model, meter).values or []
        return self._in_order(answer, [run for run in zip(layouts, counts, strict=False) if run[1]])

    def _in_order(self, answer: Scheduled, runs: list[Run]) -> list[Run]:
        def window_of(run: Run) -> int:
            stacks = stacks_of(self.job, run[0])
            return next(place for place, window in enumerate(answer.windows) if stacks <= window)

        return sorted(runs, key=window_of)

    def _try(self, current: Scheduled, schedule: Schedule, ceiling: float, meter: Meter) -> Scheduled | None:
        windows, old = windows_of(schedule), current.relaxation
        meter.spend(1e-4 + 1e-5 * len(current.layouts))
        fresh = [window for window in windows if window not in current.windows]
        if not fresh:
            return None
        rows = ((layout, stacks_of(self.job, layout)) for layout in current.layouts)
        allowed = [layout for layout, stacks in rows if any(map(stacks.issubset, windows))]
        layouts = _most_promising(
            [*allowed, *(x for window in fresh for x in self._found[window])], old, self.job.demand
        )
        master = Master(self.job, [*layouts, *self._single_stack_layouts(meter)])
        unknown = [window for window in fresh if self._priced[window] < WELL_KNOWN]
        relaxation = self._generate(master, unknown, meter, 2)
        if relaxation and relaxation.cost <= ceiling:
            sample = [windows[place] for place in self._random.permutation(len(windows))[:3]]
            relaxation = self._generate(master, [*fresh, *sample], meter, 1)
        return Scheduled(schedule, windows, relaxation, master.layouts) if relaxation else None

    def _single_stack_layouts(self, meter: Meter) -> Iterable[Layout]:
        """Every schedule allows these, so its LP starts from sensible duals."""
        job = self.job
        for part in np.flatnonzero(job.demand).tolist() if not self._alone else ():
            values = np.where(np.arange(len(job.demand)) == part, job.area, 0.0)
            boards = np.flatnonzero(job.fits[:, part] & (job.supply > 0))
            if len(boards) and (layout := self._best_layout(boards[job.supply[boards].argmax()], values, meter)):
                self._alone[part] = layout
        return self._alone.values()

    def _generate(self, master: Master, windows: Sequence[Window], meter: Meter, rounds: int) -> Relaxation | None:
        relaxation = master.solve(meter)
        for _ in range(rounds):
            if relaxation is None:
                break
            if not master.add(x for w in windows if not meter.exhausted for x in self._price(w, relaxation, meter)):
                break
            relaxation = master.solve(meter) or relaxation
        return relaxation

    def _price(self, window: Window, relaxation: Relaxation, meter: Meter) -> Iterator[Layout]:
        values = relaxation.values * self._inside(window)
        self._priced[window] += 1
        for board in self._random.permutation(np.flatnonzero(self.job.supply))[:BOARDS_TRIED].tolist():
            layout = self._best_layout(board, values, meter)
            if layout and all(layout.key != other.key for other in self._found[window]):
                self._found[window].append(layout)
            if layout and worth(layout, values) > relaxation.prices[board] * (1 + GAIN):
                yield layout

    def _best_layout(self, board: int, values: Floats, meter: Meter) -> Layout | None:
        """By dynamic programming, and by local search where that passes the demand."""
        job, choice = self.job, self._filler.choice
        choice.value[:], choice.left[:] = values, job.demand * (values > 0)
        start = [*self._pricer.uncapped(board, values, meter, deep=False).layouts, empty_layout(board)][0]
        within = start.counts and all(copies <= job.demand[part] for part, copies in start.counts.items())
        return self._filler.improve(start, self.limit, meter, 1 if within else STEPS)[1]
