"""A period by column generation: solve the LP of a window that starts with it, and dive on its own patterns only.

Whole uses are cut first and then single boards, with the LP solved again after each step.
Later periods stay fractional until their turn.
"""

from __future__ import annotations

import math

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Ints
from optimizer.core.job import Layout
from optimizer.engine.lp import WHOLE
from optimizer.lots.board_by_board import fill
from optimizer.lots.window_lp import Block, Window
from optimizer.lots.workday import Workday

ROWS_A_SECOND = 450  # of parts, that a window can afford
LEAST_ROWS, MOST_ROWS = 60, 400
ROOT_ROUNDS, DIVE_ROUNDS, STEPS = 12, 2, 150


def dive(workday: Workday, meter: Meter) -> None:
    """What the LP has no time for is filled board by board."""
    end = _window_end(workday, meter)
    if meter.exhausted or not any(inventory.caps(end)[0].any() for inventory in workday.inventories):
        fill(workday, meter)
        return
    window, diving = Window(workday, end, meter), meter.share(0.9)
    solved = window.solve(ROOT_ROUNDS, diving.share(0.45))
    while solved and sum(_step(block, diving) for block in window.blocks):
        solved = not diving.exhausted and window.solve(DIVE_ROUNDS, diving.share(0.2))
    for block in window.blocks:
        block.hand_on()
    fill(workday, meter)


def _window_end(workday: Workday, meter: Meter) -> int:
    """As far as the LP stays affordable, and on through any stretch that the saw cannot keep up with."""
    most, backlog = np.clip(ROWS_A_SECOND * meter.remaining, LEAST_ROWS, MOST_ROWS), workday.backlog()
    end = min(workday.period + 2, workday.end)
    while end < workday.end:
        rows = sum(np.count_nonzero(inventory.caps(end + 1)) for inventory in workday.inventories)
        if rows > (3 * most if backlog[end - workday.period - 1] else most):
            break
        end += 1
    return end


def _step(block: Block, meter: Meter) -> bool:
    """Cut the whole uses of the present period, or else one board. False if it needs no more."""
    workday, inventory, used = block.window.workday, block.inventory, block.used[0]
    whole = [(layout, count) for layout, use in used if (count := math.floor(use + WHOLE))]
    if sum(workday.cut(inventory, layout, count, _worth_cutting(block)) for layout, count in whole):
        return True
    due = inventory.due_now()
    serving = [layout for layout, _ in used if due[layout.placements[:, 0]].any()]
    # Cutting ahead must be worth half a board, unless the saw will be short of time.
    least = 0.2 if block.window.hour_values[1:].any() else 0.5
    if not serving and sum(use for _, use in used) < least:
        return False
    choices = serving or [used[0][0]]
    return any(workday.cut(inventory, _refilled(block, x, meter), 1, _worth_cutting(block)) for x in choices)


def _refilled(block: Block, layout: Layout, meter: Meter) -> Layout:
    """Without the copies that are cut by now, with whatever else fits, and with no less of what is due."""
    job, due, caps = block.inventory.job, block.inventory.due_now(), _worth_cutting(block)
    by_area = job.area / job.board_area.max() * block.window.money
    values = np.minimum(block.values[0], 2 * by_area) + by_area

    def served(layout: Layout) -> float:
        return float(np.minimum(job.made_by([(layout, 1)]), due) @ job.area)

    for urgency in (1.15, 3.0):
        for _, filled in block.pricer.improved([layout], values * np.where(due > 0, urgency, 1), caps, meter, STEPS):
            if served(filled) >= served(layout):
                return filled
    return layout


def _worth_cutting(block: Block) -> Ints:
    """By part: what is due now, and later copies whose value then pays for holding them."""
    inventory, window = block.inventory, block.window
    waits = np.arange(len(window.span))[:, None]
    pays = window.terms.holding_cost * waits * inventory.lots.part_area <= block.values * (1 + WHOLE)
    pays |= window.hour_values[:, None] > 0  # the saw will have no time for them then
    return np.asarray(np.minimum((inventory.needs(window.end) * pays).sum(axis=0), inventory.caps(window.end)[0]))
