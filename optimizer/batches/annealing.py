"""Which batch each order goes to: simulated annealing on an estimate of the boards.

Each material of each batch ends in a part-empty board. So orders that share materials belong together, and a
material's load in a batch should end just under a whole number of boards.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from optimizer.core.compiled import Floats, Ints, Stream, below, hot, kernel, uniform

# A load needs a margin for its last boards, which is known only to within a spread. Both grow over the first boards.
MARGIN, MARGIN_A_BOARD, SPREAD, SPREAD_A_BOARD, FIRST_BOARDS = 0.14, 0.032, 0.12, 0.012, 10.0
SWAP, BY_MATERIAL = 0.6, 0.85  # the chances that a step swaps two orders, and that it follows one of their materials


class Orders(NamedTuple):
    """The orders as the kernel sees them. An entry is one order's load, in boards, of one material."""

    starts: Ints  # order o has the entries from starts[o] up to starts[o + 1]
    material: Ints  # by entry
    load: Floats
    size: Ints  # [order, pieces or area]
    latest: Ints  # the last batch that each order may go to
    user_starts: Ints  # material m is used by the orders users[user_starts[m]:user_starts[m + 1]]
    users: Ints
    price: Floats  # by material, of a board
    variety: Floats  # by material: from 0, where boards fill alike and need no margin, to 1


class Batching(NamedTuple):
    """Which batch each order stands in, and what that leaves of each batch."""

    batch: Ints  # by order
    load: Floats  # [batch, material]
    room: Ints  # [batch, pieces or area]: what it could still take
    members: Ints  # [batch, place]; place 0 holds how many there are
    place: Ints  # by order


@hot
def boards_for(load: float, variety: float) -> float:
    if load < 1e-9:
        return 0.0
    first = min(load, FIRST_BOARDS)
    needed = load + variety * (MARGIN + MARGIN_A_BOARD * first)
    spread = 0.001 + variety * (SPREAD + SPREAD_A_BOARD * first)
    nearest = max(1.0, math.floor(needed + 0.5))
    return nearest + min(1.0, max(0.0, 0.5 + (needed - nearest) / (2 * spread)))


@kernel
def anneal(orders: Orders, state: Batching, hot_end: float, cold_end: float, steps: int, stream: Stream) -> float:
    """Cool from one temperature to the other, in boards of the usual price. Returns the estimated cost."""
    temperature, cooling = hot_end, (cold_end / hot_end) ** (1 / max(1, steps))
    for _ in range(steps):
        temperature *= cooling
        one = below(stream, len(state.batch))
        source, target = state.batch[one], _target(orders, state, one, stream)
        if target == source or target > orders.latest[one]:
            continue
        other = -1
        if state.members[target, 0] and (uniform(stream) < SWAP or not _fits(orders, state, target, one, other)):
            other = state.members[target, 1 + below(stream, state.members[target, 0])]
            if source > orders.latest[other] or not _fits(orders, state, source, other, one):
                continue
        if not _fits(orders, state, target, one, other):
            continue
        change = _shift(orders, state, one, source, target) + _shift(orders, state, other, target, source)
        if change <= 0 or change < -temperature * math.log(1 - uniform(stream)):
            _move(orders, state, one, target)
            _move(orders, state, other, source)
        else:
            _shift_back(orders, state, one, source, target)
            _shift_back(orders, state, other, target, source)
    cost = 0.0
    for batch in range(len(state.load)):
        for material in range(len(orders.price)):
            cost += orders.price[material] * boards_for(state.load[batch, material], orders.variety[material])
    return cost


@hot
def _target(orders: Orders, state: Batching, order: int, stream: Stream) -> int:
    if uniform(stream) > BY_MATERIAL:
        return below(stream, len(state.room))
    material = orders.material[orders.starts[order] + below(stream, orders.starts[order + 1] - orders.starts[order])]
    first = orders.user_starts[material]
    return int(state.batch[orders.users[first + below(stream, orders.user_starts[material + 1] - first)]])


@hot
def _fits(orders: Orders, state: Batching, batch: int, coming: int, going: int) -> bool:
    for measure in range(2):
        if orders.size[coming, measure] > state.room[batch, measure] + (
            orders.size[going, measure] if going >= 0 else 0
        ):
            return False
    return going >= 0 or bool(state.members[batch, 0] + 2 < state.members.shape[1])  # a swap needs a spare place


@hot
def _shift(orders: Orders, state: Batching, order: int, source: int, target: int) -> float:
    """Carry the order's loads over, and return the change in cost."""
    change = 0.0
    for entry in range(orders.starts[order], orders.starts[order + 1] if order >= 0 else 0):
        material, load = orders.material[entry], orders.load[entry]
        here, there = state.load[source, material], state.load[target, material]
        variety = orders.variety[material]
        boards = boards_for(here - load, variety) - boards_for(here, variety)
        boards += boards_for(there + load, variety) - boards_for(there, variety)
        state.load[source, material], state.load[target, material] = here - load, there + load
        change += orders.price[material] * boards
    return change


@hot
def _shift_back(orders: Orders, state: Batching, order: int, source: int, target: int) -> None:
    for entry in range(orders.starts[order], orders.starts[order + 1] if order >= 0 else 0):
        state.load[source, orders.material[entry]] += orders.load[entry]
        state.load[target, orders.material[entry]] -= orders.load[entry]


@hot
def _move(orders: Orders, state: Batching, order: int, target: int) -> None:
    if order < 0:
        return
    members, source = state.members, state.batch[order]
    last = members[source, members[source, 0]]
    members[source, state.place[order]], state.place[last] = last, state.place[order]
    members[source, 0] -= 1
    members[target, 0] += 1
    members[target, members[target, 0]], state.place[order], state.batch[order] = order, members[target, 0], target
    for measure in range(2):
        state.room[source, measure] += orders.size[order, measure]
        state.room[target, measure] -= orders.size[order, measure]


def batching(orders: Orders, batch: Ints, batches: int, capacity: Ints) -> Batching:
    """The state in which the orders stand in these batches."""
    load, room = np.zeros((batches, len(orders.price))), np.tile(capacity, (batches, 1))
    np.add.at(load, (np.repeat(batch, np.diff(orders.starts)), orders.material), orders.load)
    np.subtract.at(room, batch, orders.size)
    counts = np.bincount(batch, minlength=batches)
    members, place = np.zeros((batches, 3 + min(len(batch), 4 * counts.max() + 16)), np.int64), np.empty_like(batch)
    for order, home in enumerate(batch.tolist()):
        members[home, 0] += 1
        members[home, members[home, 0]], place[order] = order, members[home, 0]
    return Batching(batch.copy(), load, room, members, place)
