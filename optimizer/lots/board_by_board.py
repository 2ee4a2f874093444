"""A period without an LP: fill one board at a time with what is due, and its spare room with what is due later."""

from __future__ import annotations

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats, Ints
from optimizer.core.job import Layout, empty_layout
from optimizer.engine import work
from optimizer.engine.greedy import best_value_for_money, boards_by_price
from optimizer.lots.inventory import Inventory
from optimizer.lots.workday import TIGHT, Workday

LARGE_FIRST = 0.2  # a part's value grows this much faster than its area, since small parts fit anywhere later
URGENCY = 1.05
WORTH_HOLDING = 0.35  # of a part's value
WORTH_LOADING = 0.6  # of a full board's saw time, that must be left to cut one more ahead
BOARDS_TRIED = 4
LEAST_STEPS, MOST_STEPS = 8, 400


def board_by_board(workday: Workday, meter: Meter) -> None:
    """Cut what is due, and then on ahead while later periods would overrun the saw."""
    backlog = float(workday.backlog()[0])
    boards = sum(1 + float(x.due_now() @ x.job.area / x.job.board_area.max()) for x in workday.inventories)
    ahead = min(backlog, workday.hours_left) / workday.board_hours
    kinds = sum(int(np.count_nonzero(inventory.due_now())) + 1 for inventory in workday.inventories)
    affordable = work.PERIOD_BOARD.affords(
        meter.remaining / (1.3 * min(boards, 2 * kinds) + max(0.0, ahead)) - work.PERIOD_BOARD()
    )
    steps, pressed = int(np.clip(affordable, LEAST_STEPS, MOST_STEPS)), backlog > 0
    for inventory in workday.inventories:
        while (
            inventory.due_now().any() and not meter.cancelled and _cut_best(workday, inventory, pressed, steps, meter)
        ):
            pass
    inventories = list(workday.inventories)
    while (
        inventories
        and workday.backlog()[0]
        and workday.hours_left > WORTH_LOADING * workday.board_hours
        and not meter.cancelled
    ):
        inventory = max(inventories, key=lambda x: x.caps(workday.end)[0] @ x.job.area / x.job.board_area.max())
        if not _cut_best(workday, inventory, True, steps, meter):
            inventories.remove(inventory)


def _cut_best(workday: Workday, inventory: Inventory, pressed: bool, steps: int, meter: Meter) -> bool:
    """Cut the board that gives most value for its cost, as often as it is of use."""
    job, due = inventory.job, inventory.due_now()
    values, wanted = _values(workday, inventory, pressed)
    meter.spend(work.PERIOD_BOARD())
    holds = job.fits[:, (due if due.any() else wanted) > 0].any(axis=1)
    held = boards_by_price(job, job.supply * holds)
    offers, new = ([x for x in held if (x < inventory.new_boards) == is_new][:BOARDS_TRIED] for is_new in (False, True))
    layouts = (_serving(workday, inventory, board, values, wanted, steps, meter) for board in offers + new)
    if not (layout := best_value_for_money(job, layouts, values, 2 * BOARDS_TRIED)):
        return False
    repeats = min((due[part] or wanted[part]) // copies for part, copies in layout.counts.items())
    if not due.any() and (hours := workday.terms.hours_for(1, len(layout.placements))):
        repeats = min(repeats, min(workday.hours_left, workday.backlog()[0]) // hours)
    return workday.cut(inventory, layout, max(1, int(repeats)), wanted)


def _serving(
    workday: Workday, inventory: Inventory, board: int, values: Floats, wanted: Ints, steps: int, meter: Meter
) -> Layout | None:
    """A layout that holds some part that is due, if any is."""
    due, areas = inventory.due_now(), inventory.job.board_area
    steps = max(2, int(steps * areas[board] / areas.max()))
    for worth, caps in ((values, wanted), (np.where(due > 0, 4 * values, values), wanted), (values, due)):
        for layout in workday.pricers[inventory].improved([empty_layout(board)], worth, caps, meter, steps):
            if not due.any() or due[layout.placements[:, 0]].any():
                return layout
    return None


def _values(workday: Workday, inventory: Inventory, pressed: bool) -> tuple[Floats, Ints]:
    """By part, its value now, and how many copies are worth cutting."""
    lots, needs = inventory.lots, inventory.needs(workday.end)
    price = lots.dearest_square_metre
    holding = workday.terms.holding_cost / price if price else float(workday.terms.holding_cost > 0)
    holding = min(holding, WORTH_HOLDING / len(needs)) + 0.02 if pressed else min(holding, 1.0)
    waits = (needs > 0).argmax(axis=0)
    urgency = 3.0 if workday.spare_boards() < TIGHT else URGENCY + 2 * holding
    share = np.where(waits == 0, urgency, np.maximum(1 - holding * waits, 0.1))
    reach = 1 + int(min(WORTH_HOLDING / holding, len(needs))) if holding else len(needs)
    if pressed:
        reach = 1 + int(np.argmin(workday.backlog() > 0))  # to the end of the stretch that the saw cannot keep up with
    values = share * (lots.part_area / lots.part_area.mean()) ** (1 + LARGE_FIRST)
    return values, np.minimum(needs[:reach].sum(axis=0), inventory.caps(workday.end)[0])
