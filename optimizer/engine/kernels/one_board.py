"""Local search for the most value on one board within caps on each part."""

from __future__ import annotations

import math
from typing import NamedTuple

from optimizer.core.compiled import Floats, Ints, Stream, below, hot, kernel, uniform
from optimizer.engine.kernels.slots import (
    END,
    HEAD,
    PART,
    PARTS,
    ROOT,
    SLOT,
    SPARE,
    best_slot,
    copy_tree,
    insert,
    mark_random,
    remove_marked,
)


class Menu(NamedTuple):
    parts: Ints  # length, width, may turn
    value: Floats
    orders: Ints  # several orders in which to try the parts that are worth something
    stream: Stream


@kernel
def improve(trees: Ints, left: Ints, menu: Menu, steps: int, temperature: float) -> tuple[float, int]:
    """Anneal from trees[0], whose parts `left` no longer holds, and leave the best found there.

    trees[1] and trees[2] are scratch. Returns the value and the count of nodes visited.
    """
    best, current, trial = trees[0], trees[1], trees[2]
    copy_tree(best, trial)
    best_value = current_value = -1.0
    visited = 0
    for step in range(steps):
        for _ in range(1 + below(menu.stream, 3) if step else 0):
            if trial[HEAD, PARTS]:
                mark_random(trial, menu.stream)
                remove_marked(trial, left)
        visited += _refill(trial, left, menu, step > 0)
        value = _value(trial, menu.value)
        if value >= current_value + temperature * (1 - step / steps) * math.log(1 - uniform(menu.stream)):
            copy_tree(trial, current)
            current_value = value
            if value > best_value + 1e-12:
                copy_tree(trial, best)
                best_value = value
        else:
            _adjust(left, trial, 1)
            _adjust(left, current, -1)
            copy_tree(current, trial)
    return best_value, visited


@hot
def _adjust(left: Ints, tree: Ints, change: int) -> None:
    for node in range(ROOT + 1, tree[HEAD, END]):
        if tree[node, PART] >= 0:
            left[tree[node, PART]] += change


@hot
def _value(tree: Ints, value: Floats) -> float:
    total = 0.0
    for node in range(ROOT + 1, tree[HEAD, END]):
        if tree[node, PART] >= 0:
            total += value[tree[node, PART]]
    return total


@hot
def _refill(tree: Ints, left: Ints, menu: Menu, with_kick: bool) -> int:
    """Go down one of the orders, placing what fits. A kick first places one part from anywhere in the order."""
    order = menu.orders[below(menu.stream, len(menu.orders))]
    visited: int = 40 + len(order) + 16 * tree[HEAD, END]
    kick = with_kick and uniform(menu.stream) < 0.7
    for kicking in (True, False):
        start = int(len(order) * uniform(menu.stream) ** 2) if kicking else 0
        for place in range(start, len(order) if kick or not kicking else 0):
            part = order[place]
            length, width, may_turn = menu.parts[part, 0], menu.parts[part, 1], menu.parts[part, 2] != 0
            placed = False
            while left[part] > 0 and length * width <= tree[HEAD, SPARE] and min(length, width) <= tree[HEAD, SLOT]:
                _, node, turned = best_slot(tree, length, width, may_turn, 1.0, menu.stream)
                visited += tree[HEAD, END] * (9 if node else 1)
                if not node:
                    break
                insert(tree, node, part, turned, length, width)
                left[part] -= 1
                placed = True
                if uniform(menu.stream) < (0.5 if kicking else 0.1):
                    break
            if kicking and placed:
                break
    return visited
