"""The store of the bottom-up search. A build is one part, or two builds set side by side, in its bounding box."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from optimizer.core.compiled import Ints, hot
from optimizer.core.job import X
from optimizer.patterns.problem import Task

# The columns of a build. SIZE and MARK take two each, by axis. NET is the value less the prices of its parts.
# STAGE is the latest stage at which its first cut may be made. A part has no AXIS, and its item is in FIRST.
SIZE, MARK, VALUE, NET, BOUND, HASH, FIRST, SECOND, AXIS, STAGE, CHAIN, DROPPED = 0, 2, *range(4, 14)
BUILDS, WAITING, BEST, TARGET, GROUPS, MEMBERS, WORK, FULL = range(8)
NONE = 0  # row 0 of every array is unused, so that zeroed memory means empty lists


class Packing(NamedTuple):
    """Counts of parts as bit fields. With `bias` added, a count above its cap carries into its `guard` bit."""

    word: Ints  # [part]
    shift: Ints
    mask: Ints
    bias: Ints  # [word]
    guard: Ints


class Store(NamedTuple):
    """Every build so far, and those that wait to be closed."""

    builds: Ints
    counts: Ints  # [build, word]
    packing: Packing
    chains: Ints  # by hash, the latest build; builds with the same parts share a chain
    heap: Ints  # [place]: bound, value, build
    state: Ints


def new_packing(cap: Ints) -> Packing:
    places, words, used = [], [[0, 0]], 0
    for most in cap.tolist():
        bits = most.bit_length()
        if used + bits + 1 > 63:
            words, used = [*words, [0, 0]], 0
        places.append((len(words) - 1, used, 2**bits - 1))
        words[-1][0] |= (2**bits - 1 - most) << used
        words[-1][1] |= 1 << (used + bits)
        used += bits + 1
    return Packing(*np.array(places, np.int64).T.copy(), *np.array(words, np.int64).T.copy())


def new_store(packing: Packing, capacity: int) -> Store:
    state = np.zeros(FULL + 1, np.int64)
    state[[BUILDS, GROUPS, MEMBERS]] = 1
    builds, counts = np.empty((capacity, DROPPED + 1), np.int64), np.empty((capacity, len(packing.bias)), np.int64)
    chains = np.zeros(1 << (capacity.bit_length() - 1), np.int64)
    return Store(builds, counts, packing, chains, np.empty((capacity, 3), np.int64), state)


def pieces_in(store: Store, build: int) -> Ints:
    """One (item, x, y) a piece."""
    pieces, waiting = [], [(build, 0, 0)]
    while waiting:
        build, x, y = waiting.pop()
        first, second, axis = store.builds[build, FIRST : AXIS + 1].tolist()
        if axis < 0:
            pieces.append((first, x, y))
        else:
            size = int(store.builds[first, SIZE + axis])
            waiting += [(first, x, y), (second, x + size, y) if axis == X else (second, x, y + size)]
    return np.array(pieces, np.int64)


@hot
def add_counts(store: Store, first: int, second: int, into: int) -> bool:
    """False if the two builds together exceed a quantity."""
    for word in range(store.counts.shape[1]):
        total = store.counts[first, word] + store.counts[second, word]
        if (total + store.packing.bias[word]) & store.packing.guard[word]:
            return False
        store.counts[into, word] = total
    return True


@hot
def area_bound(task: Task, store: Store, build: int) -> int:
    """Its value, and a knapsack of the parts that it leaves in the area that it leaves."""
    packing, value = store.packing, store.builds[build, VALUE]
    room = task.length * task.width - store.builds[build, SIZE] * store.builds[build, SIZE + 1]
    for part in range(len(task.cap)):
        left = task.cap[part] - (store.counts[build, packing.word[part]] >> packing.shift[part] & packing.mask[part])
        if left * task.area[part] >= room:
            return int(value + int(room / task.area[part] * task.value[part] + 0.5))
        room, value = room - left * task.area[part], value + left * task.value[part]
    return int(value)


@hot
def is_dominated(task: Task, store: Store, build: int) -> bool:
    """Whether an earlier build holds the same parts at least as well. Those that this one beats are dropped."""
    builds = store.builds
    other = store.chains[builds[build, HASH] & (len(store.chains) - 1)]
    while other != NONE:
        if builds[other, HASH] == builds[build, HASH] and not builds[other, DROPPED] and _alike(store, build, other):
            if _covers(task, builds, other, build):
                return True
            if _covers(task, builds, build, other):
                builds[other, DROPPED] = True
        other = builds[other, CHAIN]
    return False


@hot
def _alike(store: Store, build: int, other: int) -> bool:
    differences = 0
    for word in range(store.counts.shape[1]):
        differences |= store.counts[build, word] ^ store.counts[other, word]
    return differences == 0


@hot
def _covers(task: Task, builds: Ints, build: int, other: int) -> bool:
    if task.exact and builds[other, STAGE] == task.stages:
        # A thinner row cannot take its place: rows of an exact last stage join only if equally thick.
        across = SIZE + ((task.first_axis + task.stages) & 1)
        if builds[build, across] != builds[other, across]:
            return False
    smaller = builds[build, SIZE] <= builds[other, SIZE] and builds[build, SIZE + 1] <= builds[other, SIZE + 1]
    return bool(smaller and builds[build, STAGE] >= builds[other, STAGE])


@hot
def keep(store: Store, build: int) -> None:
    """Chain the build in the next free row, and let it wait on the heap."""
    builds, heap, place = store.builds, store.heap, store.state[WAITING]
    chain = builds[build, HASH] & (len(store.chains) - 1)
    builds[build, CHAIN], store.chains[chain] = store.chains[chain], build
    entry = (builds[build, BOUND], builds[build, VALUE], build)
    while place and _ranks_above(entry, _entry(heap, (place - 1) >> 1)):
        heap[place, 0], heap[place, 1], heap[place, 2] = _entry(heap, (place - 1) >> 1)
        place = (place - 1) >> 1
    heap[place, 0], heap[place, 1], heap[place, 2] = entry
    store.state[BUILDS] += 1
    store.state[WAITING] += 1


@hot
def pop_best(store: Store) -> int:
    heap, count, place = store.heap, store.state[WAITING] - 1, 0
    best, entry = heap[0, 2], _entry(heap, count)
    while 2 * place + 1 < count:
        child = 2 * place + 1
        if child + 1 < count and _ranks_above(_entry(heap, child + 1), _entry(heap, child)):
            child += 1
        if not _ranks_above(_entry(heap, child), entry):
            break
        heap[place, 0], heap[place, 1], heap[place, 2] = _entry(heap, child)
        place = child
    heap[place, 0], heap[place, 1], heap[place, 2] = entry
    store.state[WAITING] = count
    return int(best)


@hot
def _entry(heap: Ints, place: int) -> tuple[int, int, int]:
    return heap[place, 0], heap[place, 1], heap[place, 2]


@hot
def _ranks_above(entry: tuple[int, int, int], other: tuple[int, int, int]) -> bool:
    return entry[0] > other[0] or (entry[0] == other[0] and entry[1] > other[1])
