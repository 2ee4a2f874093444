"""The boards of a plan as slot trees, the parts left out, and the means to undo one step of ruin and recreate."""

from __future__ import annotations

from typing import NamedTuple

from optimizer.core.compiled import Flags, Floats, Ints, Stream, hot
from optimizer.engine.kernels.slots import END, HEAD, MARK, PART, ROOT, copy_tree, remove_marked

# Rows of `Packing.lists`; column 0 holds each list's length.
OUT, WERE_OUT, WERE_LEFT, TOUCHED = 0, 1, 2, 3


class Packing(NamedTuple):
    """The state of the search."""

    trees: Ints
    order: Ints  # [place] its tree; places are in cutting order
    saved: Ints  # each touched tree as it was before the step
    parts: Ints  # `part_table`
    left: Ints  # copies that may still be placed, overs included
    weights: Floats
    boards: Ints  # length, width, supply, and room to count what is not in use
    cost: Floats
    lists: Ints
    is_touched: Flags
    stream: Stream


@hot
def append(lists: Ints, row: int, value: int) -> None:
    lists[row, 0] += 1
    lists[row, lists[row, 0]] = value


@hot
def begin(packing: Packing) -> None:
    """Start a step, and so keep the last one."""
    lists = packing.lists
    for entry in range(1, lists[TOUCHED, 0] + 1):
        packing.is_touched[lists[TOUCHED, entry]] = False
    lists[TOUCHED, 0], lists[WERE_OUT, 0] = 0, lists[OUT, 0]
    for entry in range(1, lists[OUT, 0] + 1):
        lists[WERE_OUT, entry] = lists[OUT, entry]
        lists[WERE_LEFT, entry] = packing.left[lists[OUT, entry]]


@hot
def touch(packing: Packing, place: int) -> int:
    """The number of the tree at this place, saved so that it may change."""
    tree: int = packing.order[place]
    if not packing.is_touched[tree]:
        packing.is_touched[tree] = True
        append(packing.lists, TOUCHED, tree)
        copy_tree(packing.trees[tree], packing.saved[tree])
    return tree


@hot
def undo(packing: Packing) -> None:
    lists = packing.lists
    for entry in range(1, lists[TOUCHED, 0] + 1):
        copy_tree(packing.saved[lists[TOUCHED, entry]], packing.trees[lists[TOUCHED, entry]])
    for entry in range(1, lists[OUT, 0] + 1):
        packing.left[lists[OUT, entry]] = 0
    lists[OUT, 0] = lists[WERE_OUT, 0]
    for entry in range(1, lists[OUT, 0] + 1):
        lists[OUT, entry] = lists[WERE_OUT, entry]
        packing.left[lists[OUT, entry]] = lists[WERE_LEFT, entry]


@hot
def take_marked(packing: Packing, tree: Ints) -> int:
    """Take the marked parts off a touched tree, list each once among those left out, and say how many they were."""
    for change in (-1, 1):
        for node in range(ROOT + 1, tree[HEAD, END]):
            part = tree[node, PART]
            if tree[node, MARK] and part >= 0 and packing.left[part] == min(0, -change):
                packing.left[part] += change
                if change < 0:
                    append(packing.lists, OUT, part)
    return remove_marked(tree, packing.left)
