"""For parts that could tile the roll exactly: join pieces with an equal side into blocks, until all is one.

Level filling needs a part as thick as each slice, so it misses layouts in which only several parts together are.
Here a step takes a few blocks apart and glues at random whatever matches, and annealing favours few blocks.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Ints, Stream, below, hot, kernel, uniform
from optimizer.core.job import FREE, Job, Layout, X, Y
from optimizer.engine import work

# A node's columns. SIZE is a pair: add X or Y. A block's FIRST and SECOND lie along its AXIS; a piece has no FIRST.
SIZE, FIRST, SECOND, AXIS, COLUMNS = 0, 2, 3, 4, 5
PIECE = -1
MOST_PIECES = 200
DEEPER = 0.72  # the chance that a half is taken apart too
TEMPERATURES = (0.9, 0.7, 0.6, 0.5, 0.4)  # in blocks; one for each call, round and round
STEPS = 1000  # a call


class Forest(NamedTuple):
    """The blocks so far.

    [0] is the forest being changed and [1] the one last accepted. The first half of `nodes` are the pieces.
    """

    nodes: Ints
    slots: Ints  # the roots first; from the middle on, as many free rows of `nodes` as there are roots
    roots: Ints  # how many
    room: Ints
    stream: Stream


def may_tile(job: Job, length: int) -> bool:
    room = length, int(job.board_size[0, Y])
    simple = job.stages == FREE and job.demand.sum() <= MOST_PIECES and (job.size <= room).all()
    return bool(simple and job.area @ job.demand == math.prod(room))


class Tiler:
    """A search for an exact tiling, which can be paused."""

    def __init__(self, job: Job, length: int, stream: Stream) -> None:
        self._parts = np.repeat(np.arange(len(job.size)), job.demand)
        pieces = len(self._parts)
        nodes = np.full((2, 2 * pieces, COLUMNS), PIECE, np.int64)
        nodes[:, :pieces, SIZE : SIZE + 2] = job.size[self._parts]
        slots = np.tile(np.arange(2 * pieces, dtype=np.int64), (2, 1))
        room = np.array([length, job.board_size[0, Y]], np.int64)
        self._forest = Forest(nodes, slots, np.array([pieces, pieces], np.int64), room, stream)
        self._calls = 0

    def tiling(self, meter: Meter) -> Layout | None:
        """A later call goes on from where this one ends."""
        while not meter.exhausted:
            self._calls += 1
            meter.spend(work.TILING(anneal(self._forest, TEMPERATURES[self._calls % len(TEMPERATURES)])))
            if self._forest.roots[0] == 1:
                return self._layout()
        return None

    def _layout(self) -> Layout:
        nodes, rows = self._forest.nodes[0], []
        waiting = [(self._forest.slots[0, 0], 0, 0)]
        while waiting:
            node, x, y = waiting.pop()
            first, second, axis = nodes[node, FIRST:]
            if first == PIECE:
                rows.append((self._parts[node], x, y, 0))
            else:
                shift = nodes[first, SIZE + axis]
                waiting += [(first, x, y), (second, x + shift * (axis == X), y + shift * (axis == Y))]
        return Layout(0, np.array(rows, np.int64))


@kernel
def anneal(forest: Forest, temperature: float) -> int:
    """Stops once all is one block. Returns the pairs looked at."""
    looks = 0
    for _ in range(STEPS):
        for _ in range(1 + below(forest.stream, 3)):
            _take_apart(forest, below(forest.stream, forest.roots[0]))
        looks += _join_all(forest) + len(forest.nodes[0])
        accepted = forest.roots[0] <= forest.roots[1] - temperature * math.log(1 - uniform(forest.stream))
        _copy(forest, 1 - accepted, 0 + accepted)
        if forest.roots[0] == 1:
            break
    return looks


@hot
def _copy(forest: Forest, source: int, target: int) -> None:
    forest.roots[target] = forest.roots[source]
    for place in range(forest.slots.shape[1]):
        forest.slots[target, place] = forest.slots[source, place]
    for node in range(forest.nodes.shape[1] // 2, forest.nodes.shape[1]):
        for column in range(COLUMNS):
            forest.nodes[target, node, column] = forest.nodes[source, node, column]


@hot
def _take_apart(forest: Forest, place: int) -> None:
    nodes, slots = forest.nodes[0], forest.slots[0]
    pieces, fresh = len(slots) // 2, forest.roots[0]
    while place < forest.roots[0]:
        node, count = slots[place], forest.roots[0]
        if nodes[node, FIRST] != PIECE and (count == fresh or uniform(forest.stream) < DEEPER):
            slots[place], slots[count], slots[pieces + count] = nodes[node, FIRST], nodes[node, SECOND], node
            forest.roots[0] += 1
        else:
            place = max(place + 1, fresh)


@hot
def _join_all(forest: Forest) -> int:
    nodes, slots, looks = forest.nodes[0], forest.slots[0], 0
    pieces, settled = len(slots) // 2, 0  # the first `settled` roots match no other
    while settled < forest.roots[0]:
        count = forest.roots[0]
        drawn = settled + below(forest.stream, count - settled)
        slots[settled], slots[drawn] = slots[drawn], slots[settled]
        one, (mate, axis) = slots[settled], _mate(forest, settled)
        looks += count + 10
        if mate < 0:
            settled += 1
            continue
        block, other = slots[pieces + count - 1], slots[mate]
        nodes[block, FIRST], nodes[block, SECOND], nodes[block, AXIS] = one, other, axis
        nodes[block, axis], nodes[block, 1 - axis] = nodes[one, axis] + nodes[other, axis], nodes[one, 1 - axis]
        slots[settled] = block
        if mate < settled:
            settled -= 1
            slots[mate], mate = slots[settled], settled
        slots[mate] = slots[count - 1]
        forest.roots[0] -= 1
    return looks


@hot
def _mate(forest: Forest, root: int) -> tuple[int, int]:
    """The place of a root that matches this one, at random, and the axis along which they lie; -1 if none."""
    nodes, slots = forest.nodes[0], forest.slots[0]
    one, matches, mate, axis = slots[root], 0, -1, 0
    for place in range(forest.roots[0]):
        other = slots[place]
        for along in range(2):
            equal = nodes[one, SIZE + 1 - along] == nodes[other, SIZE + 1 - along] and place != root
            if equal and nodes[one, SIZE + along] + nodes[other, SIZE + along] <= forest.room[along]:
                matches += 1
                if not below(forest.stream, matches):
                    mate, axis = place, along
    return mate, axis
