"""Ruin and recreate over boards in cutting order, never passing the limit on open stacks.

The boards may cost only so much, so some parts are left out. A step takes pieces or whole stacks off a few boards
and puts back what fits within each stack's reach; now and then a stretch of the order is moved or reversed.
Annealing accepts a step by

    the weight of the parts left out  +  a rent for each stack open at each place  -  a reward for full boards,

and a part gains weight for as long as it stays out.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from optimizer.core.compiled import Floats, Ints, below, hot, kernel, uniform
from optimizer.engine.kernels.slots import (
    AXIS,
    BOARD,
    COUNT,
    EITHER_WAY,
    END,
    HEAD,
    PARTS,
    ROOT,
    SIZE,
    SPARE,
    best_slot,
    clear,
    insert,
    mark_random,
    mark_subtree,
)
from optimizer.stacks.line import NOWHERE, Line, begin, reach, reverse, stretch, survey, take_marked, touch, undo
from optimizer.stacks.next_board import MAY_TURN, STACK, mark_stack, random_stack

_REWARD = 0.6  # for a board's filled area, squared, over its whole area
_GROWTH, _DECAY = 7e-5, 0.012  # of a weight: each step that its part stays out, and every 256 steps or so
_REORDERS = 6  # tried for as many steps as there are places
_MOST_TAKEN = 9  # parts that a step aims to take off
# Chances in a ruin: to start by the stack of a part left out, to go on far off or next door, and what to take.
_NEAR_OUT, _JUMP, _SIDESTEP, _WHOLE_STACK, _WHOLE_BOARD = 0.6, 0.25, 0.5, 0.35, 0.15
_INTERLEAVE = 0.05  # the chance that a part's other copies must wait
_NOISE, _SHORTFALL = 0.7, 0.2  # in the misfit of a slot


class Annealing(NamedTuple):
    weight: Floats  # [part]
    base: Floats  # [part] the weight that it drifts back to
    out: Ints  # room to list the parts left out
    keys: Floats  # [part]
    most_cost: float
    heat: float
    rent: float


@kernel
def anneal(line: Line, annealing: Annealing, steps: int) -> tuple[bool, int]:
    """Stop as soon as every part is placed. Returns whether it is, and the work."""
    work, out = survey(line), 0
    for step in range(steps):
        threshold = -annealing.heat * math.log(1 - uniform(line.stream))
        if below(line.stream, 8 + len(line.order)) < _REORDERS:
            work += _reorder(line, annealing.rent, threshold)
        begin(line)
        before = _penalty(line, annealing)
        if step:
            _ruin(line, annealing, out)
        work += _recreate(line, annealing) + len(line.ledger)
        change = _penalty(line, annealing) - before - _REWARD * _gain_in_fullness(line)
        if _list_left_out(line, annealing) == 0:
            return True, work
        if change > threshold:
            undo(line)
        out = _list_left_out(line, annealing)
        for entry in range(out):
            annealing.weight[annealing.out[entry]] += _GROWTH * annealing.base[annealing.out[entry]]
        for part in range(len(line.left) if below(line.stream, 256) == 0 else 0):
            annealing.weight[part] -= _DECAY * (annealing.weight[part] - annealing.base[part])
    return False, work


@hot
def _list_left_out(line: Line, annealing: Annealing) -> int:
    count = 0
    for part in range(len(line.left)):
        annealing.out[count] = part
        count += line.left[part] > 0
    return count


@hot
def _total_load(line: Line) -> int:
    total = 0
    for place in range(len(line.load)):
        total += line.load[place]
    return total


@hot
def _penalty(line: Line, annealing: Annealing) -> float:
    total = annealing.rent * _total_load(line)
    for part in range(len(line.left)):
        if line.left[part]:
            total += annealing.weight[part] * line.left[part]
    return total


@hot
def _fullness(tree: Ints) -> float:
    area = float(tree[HEAD, SIZE] * tree[HEAD, SIZE + 1])
    return float(tree[HEAD, COUNT] * (area - tree[HEAD, SPARE]) ** 2 / area) if tree[HEAD, PARTS] else 0.0


@hot
def _gain_in_fullness(line: Line) -> float:
    gain = 0.0
    for entry in range(1, line.touched[0] + 1):
        gain += _fullness(line.trees[line.touched[entry]]) - _fullness(line.saved_trees[line.touched[entry]])
    return gain


@hot
def _seam(line: Line) -> int:
    """A boundary between places, drawn so that few stacks tend to cross it."""
    best, fewest = 0, len(line.first) + 1
    for _ in range(3):
        seam, crossing = below(line.stream, len(line.order) + 1), 0
        for stack in range(len(line.first)):
            crossing += (line.first[stack] < seam) & (seam <= line.last[stack])
        if crossing < fewest:
            best, fewest = seam, crossing
    return best


@hot
def _reorder(line: Line, rent: float, threshold: float) -> int:
    """Reverse a stretch, or swap its two halves, unless that passes the limit or costs too much."""
    one, other, kind = _seam(line), _seam(line), below(line.stream, 4)
    if kind == 0:
        other = min(one + 2, len(line.order))
    start, end = min(one, other), max(one, other)
    middle = min(max(start + 1 if kind == 1 else _seam(line) if kind == 2 else end, start), end)
    begin(line)
    before = _total_load(line)
    reverse(line, start, middle)
    reverse(line, middle, end)
    if middle < end:
        reverse(line, start, end)
    work, peak = survey(line), 0
    for place in range(start, end):
        peak = max(peak, line.load[place])
    if peak > line.limit or rent * (_total_load(line) - before) > threshold:
        undo(line)
        if middle < end:
            reverse(line, start, end)
        reverse(line, middle, end)
        reverse(line, start, middle)
    return work + 2 * len(line.ledger)


@hot
def _ruin(line: Line, annealing: Annealing, out: int) -> None:
    stream, places = line.stream, len(line.order)
    place = below(stream, places)
    stack = line.parts[annealing.out[below(stream, out)], STACK]
    if line.first[stack] != NOWHERE and uniform(stream) < _NEAR_OUT:
        place = line.first[stack] - 1 + below(stream, line.last[stack] - line.first[stack] + 3)
    goal = 1 + below(stream, _MOST_TAKEN)
    for _ in range(3 * goal):
        place = min(max(place, 0), places - 1)
        if line.trees[line.order[place], HEAD, PARTS]:
            goal -= _take_some(line, place)
        if goal <= 0:
            return
        draw = uniform(stream)
        if draw < _JUMP:
            place = below(stream, places)
        elif draw < _JUMP + _SIDESTEP:
            place += (1 + int(3 * uniform(stream) ** 3)) * (2 * below(stream, 2) - 1)


@hot
def _take_some(line: Line, place: int) -> int:
    """Take off a piece, a whole board, or a stack: from this board alone if it spans many."""
    tree, draw = line.trees[touch(line, place)], uniform(line.stream)
    if draw >= _WHOLE_STACK:
        if draw > 1 - _WHOLE_BOARD:
            mark_subtree(tree, ROOT)
        else:
            mark_random(tree, line.stream)
        return take_marked(line, place)
    stack, taken = random_stack(tree, line.parts, line.stream), 0
    first, last = line.first[stack], line.last[stack]
    if last - first > below(line.stream, 4):
        first = last = place
    for other in range(first, last + 1):
        mark_stack(line.trees[touch(line, other)], line.parts, stack)
        taken += take_marked(line, other)
    return taken


@hot
def _recreate(line: Line, annealing: Annealing) -> int:
    """Place the parts left out, the heaviest first by one of several measures, with noise."""
    out, keys, stream = annealing.out, annealing.keys, line.stream
    count, measure, work = _list_left_out(line, annealing), below(stream, 4), 0
    for entry in range(count):
        part = out[entry]
        keys[part] = annealing.weight[part] * (line.left[part] if measure == 0 else 1)
        if measure == 1:
            keys[part] = float(max(line.parts[part, 0], line.parts[part, 1])) ** 2
        keys[part] *= 1 + uniform(stream) ** 2
    while count:
        top = 0
        for entry in range(count):
            top = entry if keys[out[entry]] > keys[out[top]] else top
        part = out[top]
        placed, visited = _place(line, annealing, part)
        work += visited + count
        if not placed or not line.left[part]:
            count -= 1
            out[top] = out[count]
        elif uniform(stream) < _INTERLEAVE:
            keys[part] *= uniform(stream)
    return work


@hot
def _place(line: Line, annealing: Annealing, part: int) -> tuple[bool, int]:
    length, width, may_turn = line.parts[part, 0], line.parts[part, 1], line.parts[part, MAY_TURN] != 0
    stack, area = line.parts[part, STACK], length * width
    first, last = reach(line, stack)
    least, best, best_node, best_turned, unused, work = math.inf, NOWHERE, 0, 0, NOWHERE, 20 + last - first
    for place in range(first, last + 1):
        tree = line.trees[line.order[place]]
        is_new = line.first[stack] == NOWHERE
        if tree[HEAD, COUNT] > line.left[part] or (is_new and line.load[place] >= line.limit):
            continue
        if not tree[HEAD, PARTS]:
            unused = place if unused == NOWHERE or below(line.stream, 2) else unused
        elif tree[HEAD, SPARE] >= area:
            misfit, node, turned = best_slot(tree, length, width, may_turn, _NOISE, line.stream)
            work += tree[HEAD, END]
            if is_new:  # the other copies will want room here too
                misfit += _SHORTFALL * max(0, area * line.left[part] - tree[HEAD, SPARE])
            else:
                misfit += annealing.rent * max(0, line.first[stack] - place, place - line.last[stack])
            if misfit / tree[HEAD, COUNT] < least:
                least, best, best_node, best_turned = misfit / tree[HEAD, COUNT], place, node, turned
    if best == NOWHERE:
        if unused == NOWHERE or not _start_board(line, annealing.most_cost, unused, part):
            return False, work
        best = unused
        _, best_node, best_turned = best_slot(line.trees[touch(line, best)], length, width, may_turn, 1.0, line.stream)
    tree = line.trees[touch(line, best)]
    insert(tree, best_node, part, best_turned, length, width)
    line.left[part] -= tree[HEAD, COUNT]
    stretch(line, stack, best)
    return True, work + 16 * tree[HEAD, END]


@hot
def _start_board(line: Line, money: float, place: int, part: int) -> bool:
    """Lay a board at an empty place: any that holds the part, is in stock and can be paid for."""
    for other in range(len(line.trees)):
        head = line.trees[other, HEAD]
        money -= line.cost[head[BOARD]] * head[COUNT] * (head[PARTS] > 0)
    count, kinds = line.trees[line.order[place], HEAD, COUNT], len(line.boards)
    length, width, offset = line.parts[part, 0], line.parts[part, 1], below(line.stream, kinds)
    for turn in range(kinds):
        board = (offset + turn) % kinds
        long, wide = line.boards[board, 0], line.boards[board, 1]
        fits = (length <= long and width <= wide) or (line.parts[part, MAY_TURN] and width <= long and length <= wide)
        if fits and line.supply[board] >= count and line.cost[board] * count <= money:
            tree = line.trees[touch(line, place)]
            tree[HEAD, BOARD], tree[HEAD, SIZE], tree[HEAD, SIZE + 1] = board, long, wide
            clear(tree, below(line.stream, 2) if tree[HEAD, EITHER_WAY] else tree[ROOT, AXIS])
            line.supply[board] -= count
            return True
    return False
