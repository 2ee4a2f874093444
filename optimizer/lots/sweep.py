"""Multi-period column generation, rounded one period at a time.

Each period solves the LP of a window that starts with it, and dives on its own patterns only: whole uses are cut,
then single boards, with the LP solved again after each step. Later periods stay fractional until their turn.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Ints, Stream
from optimizer.core.errors import NoPlanError
from optimizer.core.job import Layout
from optimizer.core.tree import Pattern
from optimizer.cutting.greedy import greedy_runs
from optimizer.cutting.shortage import no_plan
from optimizer.lots.job import LotJob
from optimizer.lots.ledger import Ledger, Room
from optimizer.lots.window import Block, Window

ROWS = 220  # of parts, that a window aims at
LEAST_PERIODS, MOST_PERIODS = 3, 40
ROOT_ROUNDS, DIVE_ROUNDS = 12, 2
SECONDS_A_PIECE = 4e-5  # to build its place in a cut tree
WHOLE = 1e-6


def sweep(job: LotJob, meter: Meter, stream: Stream, margin: float = 0.5) -> list[list[Pattern]]:
    """Patterns by period. They keep every limit but the saw hours, which `margin` helps to keep: see `Window`."""
    room = Room(job)
    ledgers = [Ledger(job, lots, room) for lots in job.materials]
    loads = _loads(job)
    weights = sum(np.minimum(lots.due, 10).sum(axis=1) + 1.0 for lots in job.materials)
    for period in range(job.periods):
        meter.report(f"period {period + 1} of {job.periods}")
        for ledger in ledgers:
            ledger.open(period)
        share = meter.share(min(1.0, (2 if period == 0 else 1.1) * weights[period] / weights[period:].sum()))
        end = _window_end(job, ledgers, loads)
        if not share.exhausted and any(ledger.caps(end)[0].any() for ledger in ledgers):
            _dive(Window(ledgers, end, margin * len(ledgers), stream, share), share)
        for ledger in ledgers:
            _cut_the_rest(ledger)
            meter.spend(1e-4 + SECONDS_A_PIECE * sum(len(layout.placements) for layout, _ in ledger.runs))
            ledger.close()
    by_ledger = [ledger.patterns() for ledger in ledgers]
    return [[pattern for patterns in by_ledger for pattern in patterns[period]] for period in range(job.periods)]


def _loads(job: LotJob) -> list[float]:
    """By period, about how many saw hours of later work must be done by its end."""
    ahead = [0.0] * job.periods
    for period in range(job.periods - 1, 0, -1):
        boards = sum(1 + 1.25 * lots.due[period] @ lots.job.area / lots.job.board_area.max() for lots in job.materials)
        hours = job.terms.hours_for(boards, sum(int(lots.due[period].sum()) for lots in job.materials))
        ahead[period - 1] = max(0.0, ahead[period] + hours - job.terms.saw_hours_in(period + 1))
    return ahead


def _window_end(job: LotJob, ledgers: Sequence[Ledger], loads: Sequence[float]) -> int:
    """As far as the LP stays small, and on through any stretch that the saw cannot keep up with."""
    first = ledgers[0].period
    end, last = min(first + LEAST_PERIODS, job.periods), min(first + MOST_PERIODS, job.periods)
    while end < last and (
        loads[end - 1] or sum(np.count_nonzero(x.caps(end + 1)) for x in ledgers) <= ROWS * len(ledgers)
    ):
        end += 1
    return end


def _dive(window: Window, meter: Meter) -> None:
    solved = window.solve(ROOT_ROUNDS, meter.share(0.45))
    while solved and sum(_step(block, meter) for block in window.blocks) and not meter.exhausted:
        solved = window.solve(DIVE_ROUNDS, meter.share(0.2))
    for block in window.blocks:
        if solved:
            _fill_greedily(block, meter)
        block.hand_on()


def _step(block: Block, meter: Meter) -> bool:
    """Cut the whole uses of the present period, or else one board. False if it needs no more."""
    used = block.used[0]
    if sum(_cut(block, layout, math.floor(use + WHOLE)) for layout, use in used):
        return True
    needed = block.ledger.needs(block.window.end)[0]
    serving = [layout for layout, _ in used if needed[layout.placements[:, 0]].any()]
    # Cutting ahead must be worth half a board, unless the saw will be short of time.
    least = 0.02 if block.window.hour_values[1:].any() else 0.5
    if not serving and sum(use for _, use in used) < least:
        return False
    return any(_cut(block, _refilled(block, layout, meter), 1) for layout in serving or [x for x, _ in used[:1]])


def _fill_greedily(block: Block, meter: Meter) -> None:
    """When the time for the LP is up, boards are filled one by one at its last values."""
    ledger = block.ledger
    while (needed := ledger.needs(block.window.end)[0]).any():
        runs = greedy_runs(ledger.job.with_demand(needed))
        if not runs or not _cut(block, _refilled(block, runs[0][0], meter), runs[0][1]):
            return


def _refilled(block: Block, layout: Layout, meter: Meter) -> Layout:
    """Without the copies that are cut by now, and with whatever else fits. Parts that are due count for more."""
    ledger = block.ledger
    needed, caps = ledger.needs(block.window.end)[0], _worth_cutting(block)
    by_area = ledger.job.area / ledger.job.board_area.max() * block.window.money
    values = (0.5 * np.minimum(block.values[0], 2 * by_area) + 0.5 * by_area) * np.where(needed > 0, 1.15, 1.0)
    found = block.pricer.improved([layout], values, caps, meter, 150)

    def served(layout: Layout) -> float:
        return float(np.minimum(ledger.job.made_by([(layout, 1)]), needed) @ ledger.job.area)

    if found and served(found[0][1]) < served(layout):
        held = np.minimum(ledger.job.made_by([(layout, 1)]), needed)
        found = block.pricer.improved([layout], values * np.where(held > 0, 3, 1), caps, meter, 100)
    return found[0][1] if found and served(found[0][1]) >= served(layout) else layout


def _worth_cutting(block: Block) -> Ints:
    """By part: what is due now, and later copies whose value then pays for holding them."""
    ledger, window = block.ledger, block.window
    waits = np.arange(len(window.span))[:, None]
    pays = window.terms.holding_cost * waits * ledger.lots.part_area <= block.values * (1 + WHOLE)
    return np.asarray(np.minimum((ledger.needs(window.end) * pays).sum(axis=0), ledger.caps(window.end)[0]))


def _cut(block: Block, layout: Layout, count: int) -> bool:
    """Cut as many of the boards, and as many of their parts, as are of use and within the limits."""
    ledger, window = block.ledger, block.window
    if (count := min(count, int(ledger.job.supply[layout.board]))) < 1:
        return False
    needed = ledger.needs(window.end)[0]
    parts = np.minimum(ledger.job.made_by([(layout, count)]), _worth_cutting(block))
    due = np.minimum(parts, needed)
    room = window.room_left() + ledger.stock_area(window.end)
    while (parts > due).any() and (
        (ledger.stock_area(window.end, parts) > room + 1e-9).any()
        or window.terms.hours_for(count, parts.sum()) > window.hours_left() + 1e-9
    ):
        part = np.argmax(parts - due)
        parts[part] -= max(1, (parts[part] - due[part]) // 8)
    if not parts.any():
        return False
    ledger.cut(layout, count, parts)
    block.hours += window.terms.hours_for(count, parts.sum())
    return True


def _cut_the_rest(ledger: Ledger) -> None:
    if not (needed := ledger.needs(ledger.period + 1)[0]).any():
        return
    rest = ledger.job.with_demand(needed, ledger.job.supply.copy())
    runs = greedy_runs(rest)
    if (rest.made_by(runs) < needed).any():
        raise NoPlanError(f"period {ledger.period + 1}: {no_plan(rest, runs)}")
    for layout, count in runs:
        ledger.cut(layout, count, rest.made_by([(layout, count)]))
