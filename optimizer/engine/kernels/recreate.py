"""Ruin and recreate over the boards of a whole plan.

Boards may cost no more than a limit, so some parts are left out. Each step takes a few pieces off a few boards and
puts back, largest first, whatever fits best. Annealing accepts the step by

    the weight of the parts left out  -  a reward for boards that are unevenly full,

and a part gains weight for as long as it stays out, so that the awkward ones get their turn.
A board with a COUNT stands for that many equal boards, and takes that many copies of a part at once.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from optimizer.core.compiled import Flags, Floats, Ints, Stream, below, hot, kernel, uniform
from optimizer.engine.kernels.leftovers import leftover_worth
from optimizer.engine.kernels.slots import (
    AXIS,
    BOARD,
    COUNT,
    EITHER_WAY,
    END,
    HEAD,
    MARK,
    PART,
    PARTS,
    ROOT,
    SIZE,
    SPARE,
    best_slot,
    clear,
    copy_tree,
    insert,
    mark_subtree,
    random_node,
    remove_marked,
)

# Rows of `Packing.lists`; column 0 holds each list's length.
OUT, WERE_OUT, WERE_LEFT, TOUCHED = 0, 1, 2, 3
# Columns of `Packing.parts`, after the size.
MAY_TURN, OVERS = 2, 3
# Columns of `Packing.weights`.
WEIGHT, BASE, RANK = 0, 1, 2

# Tuned together on furniture jobs and on jobs of single copies.
RUIN = 12  # the most parts that a step sets out to remove
NEXT_BOARD, WHOLE_BOARD = 0.4, 0.04  # the chances that a removal moves on to another board, or empties one
NOISE, SHUFFLE, BY_SIDE = 0.1, 0.8, 0.3  # on misfits; on the order of parts; the chance that it goes by a side
REWARD = 0.55
GROWTH, DECAY = 0.00025, 0.027  # of a weight: each step that its part is out; every 256 steps


class Packing(NamedTuple):
    trees: Ints
    saved: Ints  # each touched tree as it was before the step
    parts: Ints
    left: Ints  # copies that may still be placed, overs included
    weights: Floats
    boards: Ints  # length, width, supply
    cost: Floats
    lists: Ints
    is_touched: Flags
    stream: Stream


class Aim(NamedTuple):
    limit: float  # on the cost of boards
    temperature: float
    finishing: bool  # every part stays placed, and the reward is for good leftovers
    prices: Floats  # for `leftover_worth`


@kernel
def search(packing: Packing, aim: Aim, steps: int) -> tuple[bool, int]:
    """Whether every part is placed, and the count of nodes visited. Unless finishing, it stops on success."""
    lists, visited = packing.lists, 0
    lists[OUT, 0] = lists[TOUCHED, 0] = 0
    for part in range(len(packing.left)):
        if packing.left[part] > 0:
            _append(lists, OUT, part)
    for step in range(steps):
        before = _begin(packing)
        if step:
            _ruin(packing)
        visited += _recreate(packing, aim)
        after = _penalty(packing)
        change = after - before
        for place in range(1, lists[TOUCHED, 0] + 1):
            board = lists[TOUCHED, place]
            change += _reward(packing, aim, packing.saved[board]) - _reward(packing, aim, packing.trees[board])
        if after == 0 and not aim.finishing:
            _release(packing)
            return True, visited
        if (aim.finishing and after > 0) or change > -aim.temperature * math.log(1 - uniform(packing.stream)):
            _undo(packing)
        _release(packing)
        _reweigh(packing, step)
    return _penalty(packing) == 0, visited


@hot
def _append(lists: Ints, row: int, value: int) -> None:
    lists[row, 0] += 1
    lists[row, lists[row, 0]] = value


@hot
def _penalty(packing: Packing) -> float:
    total = 0.0
    for place in range(1, packing.lists[OUT, 0] + 1):
        part = packing.lists[OUT, place]
        total += packing.weights[part, WEIGHT] * max(0, packing.left[part] - packing.parts[part, OVERS])
    return total


@hot
def _reward(packing: Packing, aim: Aim, tree: Ints) -> float:
    if not tree[HEAD, PARTS]:
        return 0.0
    area: float = tree[HEAD, SIZE] * tree[HEAD, SIZE + 1]
    if aim.finishing:
        return float(tree[HEAD, COUNT] * (leftover_worth(tree, aim.prices) - 4 * area))
    return float(REWARD * tree[HEAD, COUNT] * (area - tree[HEAD, SPARE]) ** 2 / area)


@hot
def _begin(packing: Packing) -> float:
    lists = packing.lists
    lists[WERE_OUT, 0] = lists[OUT, 0]
    for place in range(1, lists[OUT, 0] + 1):
        lists[WERE_OUT, place] = lists[OUT, place]
        lists[WERE_LEFT, place] = packing.left[lists[OUT, place]]
    return _penalty(packing)


@hot
def _touch(packing: Packing, board: int) -> None:
    if not packing.is_touched[board]:
        packing.is_touched[board] = True
        _append(packing.lists, TOUCHED, board)
        copy_tree(packing.trees[board], packing.saved[board])


@hot
def _release(packing: Packing) -> None:
    for place in range(1, packing.lists[TOUCHED, 0] + 1):
        packing.is_touched[packing.lists[TOUCHED, place]] = False
    packing.lists[TOUCHED, 0] = 0


@hot
def _undo(packing: Packing) -> None:
    lists = packing.lists
    for place in range(1, lists[TOUCHED, 0] + 1):
        copy_tree(packing.saved[lists[TOUCHED, place]], packing.trees[lists[TOUCHED, place]])
    for place in range(1, lists[OUT, 0] + 1):
        packing.left[lists[OUT, place]] = 0
    lists[OUT, 0] = lists[WERE_OUT, 0]
    for place in range(1, lists[OUT, 0] + 1):
        lists[OUT, place] = lists[WERE_OUT, place]
        packing.left[lists[OUT, place]] = lists[WERE_LEFT, place]


@hot
def _reweigh(packing: Packing, step: int) -> None:
    weights = packing.weights
    for place in range(1, packing.lists[OUT, 0] + 1):
        weights[packing.lists[OUT, place], WEIGHT] += GROWTH * weights[packing.lists[OUT, place], BASE]
    if step % 256 == 255:
        for part in range(len(weights)):
            weights[part, WEIGHT] -= DECAY * (weights[part, WEIGHT] - weights[part, BASE])


@hot
def _ruin(packing: Packing) -> None:
    trees, stream = packing.trees, packing.stream
    goal = 1 + below(stream, RUIN)
    board = 0
    for attempt in range(4 * goal):
        if not attempt or uniform(stream) < NEXT_BOARD or not trees[board, HEAD, PARTS]:
            board, rival = below(stream, len(trees)), below(stream, len(trees))
            if trees[rival, HEAD, SPARE] > trees[board, HEAD, SPARE] and trees[rival, HEAD, PARTS]:
                board = rival
        tree = trees[board]
        if not tree[HEAD, PARTS]:
            continue
        _touch(packing, board)
        mark_subtree(tree, ROOT if uniform(stream) < WHOLE_BOARD else random_node(tree, stream))
        _list_marked(packing, tree)
        goal -= remove_marked(tree, packing.left)
        if goal <= 0:
            return


@hot
def _list_marked(packing: Packing, tree: Ints) -> None:
    """Add the marked parts to the list of those left out, each once."""
    for change in (-1, 1):
        for node in range(ROOT + 1, tree[HEAD, END]):
            part = tree[node, PART]
            if tree[node, MARK] and part >= 0 and packing.left[part] == min(0, -change):
                packing.left[part] += change
                if change < 0:
                    _append(packing.lists, OUT, part)


@hot
def _recreate(packing: Packing, aim: Aim) -> int:
    lists, left = packing.lists, packing.left
    _rank(packing)
    count, visited = lists[OUT, 0], 0
    lists[OUT, 0] = 0
    for place in range(1, count + 1):
        part = lists[OUT, place]
        while left[part] > packing.parts[part, OVERS]:
            placed, nodes = _place(packing, aim, part)
            visited += nodes
            if not placed:
                break
        if left[part] > 0:
            _append(lists, OUT, part)
    return visited


@hot
def _rank(packing: Packing) -> None:
    """Sort the parts left out, heaviest first by one of several measures, with noise."""
    lists, weights, stream = packing.lists, packing.weights, packing.stream
    side = below(stream, 2) if uniform(stream) < BY_SIDE else -1
    for place in range(1, lists[OUT, 0] + 1):
        part = lists[OUT, place]
        key = weights[part, WEIGHT] if side < 0 else float(packing.parts[part, side]) ** 2
        weights[part, RANK] = key * (1 + SHUFFLE * uniform(stream) ** 2)
        while place > 1 and weights[lists[OUT, place - 1], RANK] < weights[part, RANK]:
            lists[OUT, place] = lists[OUT, place - 1]
            place -= 1
        lists[OUT, place] = part


@hot
def _place(packing: Packing, aim: Aim, part: int) -> tuple[bool, int]:
    trees = packing.trees
    length, width, may_turn = packing.parts[part, 0], packing.parts[part, 1], packing.parts[part, MAY_TURN] != 0
    least, best, best_node, best_turned, unused, visited = np.inf, -1, 0, 0, -1, 20 + len(trees)
    for board in range(len(trees)):
        if trees[board, HEAD, COUNT] > packing.left[part]:
            continue
        if not trees[board, HEAD, PARTS]:
            if unused < 0 or trees[board, HEAD, COUNT] > trees[unused, HEAD, COUNT]:
                unused = board
        elif trees[board, HEAD, SPARE] >= length * width:
            misfit, node, turned = best_slot(trees[board], length, width, may_turn, NOISE, packing.stream)
            visited += trees[board, HEAD, END]
            if misfit / trees[board, HEAD, COUNT] < least:
                least, best, best_node, best_turned = misfit / trees[board, HEAD, COUNT], board, node, turned
    if unused >= 0 and (best < 0 or trees[unused, HEAD, COUNT] > trees[best, HEAD, COUNT]):
        kind = _affordable_board(packing, aim.limit, part, trees[unused, HEAD, COUNT])
        if kind >= 0:
            best = unused
            _open(packing, best, kind)
            _, best_node, best_turned = best_slot(trees[best], length, width, may_turn, NOISE, packing.stream)
    if best < 0:
        return False, visited
    _touch(packing, best)
    insert(trees[best], best_node, part, best_turned, length, width)
    packing.left[part] -= trees[best, HEAD, COUNT]
    return True, visited + 8 * trees[best, HEAD, END]


@hot
def _affordable_board(packing: Packing, limit: float, part: int, count: int) -> int:
    """A kind of board, at random, that holds the part and is within the limit and the supply; -1 if none."""
    trees, boards = packing.trees, packing.boards
    for kind in range(len(boards)):
        boards[kind, 3] = boards[kind, 2]
    for board in range(len(trees)):
        if trees[board, HEAD, PARTS]:
            limit -= packing.cost[trees[board, HEAD, BOARD]] * trees[board, HEAD, COUNT]
            boards[trees[board, HEAD, BOARD], 3] -= trees[board, HEAD, COUNT]
    length, width = packing.parts[part, 0], packing.parts[part, 1]
    chosen, seen = -1, 0
    for kind in range(len(boards)):
        upright = length <= boards[kind, 0] and width <= boards[kind, 1]
        turned = packing.parts[part, MAY_TURN] and width <= boards[kind, 0] and length <= boards[kind, 1]
        if (upright or turned) and boards[kind, 3] >= count and packing.cost[kind] * count <= limit:
            seen += 1
            if uniform(packing.stream) * seen < 1:
                chosen = kind
    return chosen


@hot
def _open(packing: Packing, board: int, kind: int) -> None:
    _touch(packing, board)
    tree = packing.trees[board]
    tree[HEAD, BOARD], tree[HEAD, SIZE], tree[HEAD, SIZE + 1] = kind, packing.boards[kind, 0], packing.boards[kind, 1]
    clear(tree, below(packing.stream, 2) if tree[HEAD, EITHER_WAY] else tree[ROOT, AXIS])
