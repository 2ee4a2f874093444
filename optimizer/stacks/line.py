"""Boards in cutting order, with the stacks open at each, as parts go on and come off.

A stack is open from the FIRST place that holds it to the LAST. A part may go to any place that its stack can
stretch to without passing a place that is at the limit.
"""

from __future__ import annotations

from typing import NamedTuple

from optimizer.core.compiled import Floats, Ints, Stream, hot
from optimizer.engine.kernels.slots import BOARD, COUNT, END, HEAD, PART, PARTS, ROOT, copy_tree, remove_marked
from optimizer.stacks.next_board import STACK

NOWHERE = -1


class Line(NamedTuple):
    trees: Ints
    order: Ints  # [place] its tree
    parts: Ints  # length, width, may turn, stack
    boards: Ints  # length, width
    cost: Floats
    limit: int  # on open stacks
    # Views of `ledger`, which one copy saves.
    left: Ints  # [part] copies not placed
    first: Ints  # [stack] a place, or NOWHERE
    last: Ints
    load: Ints  # [place] stacks open
    supply: Ints  # [board] not in use
    ledger: Ints
    # What `undo` needs.
    saved_ledger: Ints
    saved_trees: Ints
    touched: Ints  # how many trees, then which
    stream: Stream


@hot
def begin(line: Line) -> None:
    line.touched[0] = 0
    for entry in range(len(line.ledger)):
        line.saved_ledger[entry] = line.ledger[entry]


@hot
def touch(line: Line, place: int) -> int:
    """The number of the tree at this place, saved so that it may change."""
    tree: int = line.order[place]
    for entry in range(1, line.touched[0] + 1):
        if line.touched[entry] == tree:
            return tree
    line.touched[0] += 1
    line.touched[line.touched[0]] = tree
    copy_tree(line.trees[tree], line.saved_trees[tree])
    return tree


@hot
def undo(line: Line) -> None:
    for entry in range(1, line.touched[0] + 1):
        copy_tree(line.saved_trees[line.touched[entry]], line.trees[line.touched[entry]])
    for entry in range(len(line.ledger)):
        line.ledger[entry] = line.saved_ledger[entry]


@hot
def stretch(line: Line, stack: int, place: int) -> None:
    """Keep the stack open at this place too."""
    if line.first[stack] == NOWHERE:
        line.first[stack] = line.last[stack] = place
        line.load[place] += 1
    while line.first[stack] > place:
        line.first[stack] -= 1
        line.load[line.first[stack]] += 1
    while line.last[stack] < place:
        line.last[stack] += 1
        line.load[line.last[stack]] += 1


@hot
def reach(line: Line, stack: int) -> tuple[int, int]:
    """The first and last places that the stack could stretch to; all of them if it lies nowhere."""
    first, last = line.first[stack], line.last[stack]
    if first == NOWHERE:
        return 0, len(line.order) - 1
    while first > 0 and line.load[first - 1] < line.limit:
        first -= 1
    while last + 1 < len(line.order) and line.load[last + 1] < line.limit:
        last += 1
    return first, last


@hot
def take_marked(line: Line, place: int) -> int:
    """Take the marked parts off a touched tree, and say how many they were."""
    tree = line.trees[line.order[place]]
    taken = remove_marked(tree, line.left)
    if taken and not tree[HEAD, PARTS]:
        line.supply[tree[HEAD, BOARD]] += tree[HEAD, COUNT]
    for stack in range(len(line.first)):
        if line.first[stack] == place or line.last[stack] == place:
            _shrink(line, stack)
    return taken


@hot
def _shrink(line: Line, stack: int) -> None:
    while line.first[stack] <= line.last[stack] and not _holds(line, line.first[stack], stack):
        line.load[line.first[stack]] -= 1
        line.first[stack] += 1
    if line.first[stack] > line.last[stack]:
        line.first[stack] = line.last[stack] = NOWHERE
        return
    while not _holds(line, line.last[stack], stack):
        line.load[line.last[stack]] -= 1
        line.last[stack] -= 1


@hot
def _holds(line: Line, place: int, stack: int) -> bool:
    tree, node = line.trees[line.order[place]], ROOT + 1
    while node < tree[HEAD, END] and (tree[node, PART] < 0 or line.parts[tree[node, PART], STACK] != stack):
        node += 1
    return bool(node < tree[HEAD, END])


@hot
def survey(line: Line) -> int:
    """Work out the stacks' spans and the loads afresh, and return the nodes visited."""
    visited = 0
    for stack in range(len(line.first)):
        line.first[stack] = line.last[stack] = NOWHERE
    for place in range(len(line.order)):
        tree = line.trees[line.order[place]]
        line.load[place] = 0
        visited += tree[HEAD, END]
        for node in range(ROOT + 1, tree[HEAD, END]):
            if tree[node, PART] >= 0:
                stretch(line, line.parts[tree[node, PART], STACK], place)
    return visited


@hot
def reverse(line: Line, start: int, end: int) -> None:
    for offset in range((end - start) // 2):
        near, far = start + offset, end - 1 - offset
        line.order[near], line.order[far] = line.order[far], line.order[near]
