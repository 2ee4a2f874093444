"""The stack moves that an order of runs causes at one saw.

A stack stands at a station from its first run through its last. When a run needs more stations than are free,
the unfinished stacks that are needed furthest ahead are set aside, which no other choice betters (Belady's rule).
A pattern with more stacks than the saw has stations moves the surplus again for every book.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from optimizer.core.compiled import Ints, inner, kernel

NEVER = 2**40
CLOSED, ASIDE, STANDING = 0, 1, 2


class Moves(NamedTuple):
    """The stacks set aside for a run's first book, and for each later one."""

    first: int
    later: int

    def total(self, books: int) -> int:
        return self.first + self.later * (books - 1)


class Stacks(NamedTuple):
    """The stacks that runs feed.

    Run r feeds the stacks `fed[starts[r]:starts[r + 1]]`. The other arrays are filled by `follow_stacks`.
    """

    starts: Ints
    fed: Ints
    again: Ints  # beside `fed`: the place in the queue that next needs this stack
    needed: Ints  # by stack: the place that next needs it
    state: Ints  # by stack
    standing: Ints  # the stacks at the stations
    first: Ints  # by run, as in `Moves`
    later: Ints
    opened: Ints  # by run: how many stacks are open


def stack_moves(rows: Sequence[Iterable[Hashable]], stations: int) -> list[Moves]:
    """The moves for each row of stacks, in order. All are zero exactly if no more stacks are open than stations."""
    stacks = number_stacks(rows)
    follow_stacks(stacks, np.arange(len(rows), dtype=np.int64), len(rows), stations)
    return list(map(Moves, stacks.first.tolist(), stacks.later.tolist()))


def number_stacks(rows: Sequence[Iterable[Hashable]]) -> Stacks:
    numbers: dict[Hashable, int] = {}
    # Sets of names come in a different order in each process, and that order would break ties.
    numbered = [[numbers.setdefault(stack, len(numbers)) for stack in sorted(set(row), key=repr)] for row in rows]
    starts, fed = flattened(numbered)
    state, standing = np.zeros((2, len(numbers)), np.int64)
    first, later, opened = np.zeros((3, len(rows)), np.int64)
    needed = np.full(len(numbers), NEVER, np.int64)
    return Stacks(starts, fed, np.zeros_like(fed), needed, state, standing, first, later, opened)


def flattened(rows: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    """Where each row starts, and all rows end to end."""
    return np.cumsum([0, *map(len, rows)], dtype=np.int64), np.array([x for row in rows for x in row], np.int64)


@kernel
def follow_stacks(stacks: Stacks, queue: Ints, length: int, stations: int) -> None:
    """Fill `first`, `later` and `opened` for the runs `queue[:length]`."""
    starts, fed, again, needed, state, standing, first, later, opened = stacks
    for place in range(length - 1, -1, -1):
        for entry in range(starts[queue[place]], starts[queue[place] + 1]):
            again[entry] = needed[fed[entry]]
            needed[fed[entry]] = place
    held = open_now = 0
    for place in range(length):
        run = queue[place]
        for entry in range(starts[run], starts[run + 1]):
            open_now += state[fed[entry]] == CLOSED
            if state[fed[entry]] != STANDING:
                state[fed[entry]], standing[held] = STANDING, fed[entry]
                held += 1
        opened[run] = open_now
        first[run] = max(0, held - stations)
        later[run] = max(0, starts[run + 1] - starts[run] - stations)
        held = _set_aside(standing, state, needed, held, stations + later[run])
        for entry in range(starts[run], starts[run + 1]):
            needed[fed[entry]] = again[entry]
        held = _set_aside(standing, state, needed, held, stations)
        for entry in range(starts[run], starts[run + 1]):
            if again[entry] == NEVER:
                state[fed[entry]] = CLOSED
                open_now -= 1
        held = _clear_finished(standing, state, held)


@inner
def _set_aside(standing: Ints, state: Ints, needed: Ints, held: int, room: int) -> int:
    while held > room:
        furthest = 0
        for station in range(1, held):
            if needed[standing[station]] > needed[standing[furthest]]:
                furthest = station
        held -= 1
        state[standing[furthest]] = ASIDE
        standing[furthest] = standing[held]
    return held


@inner
def _clear_finished(standing: Ints, state: Ints, held: int) -> int:
    kept = 0
    for station in range(held):
        standing[kept] = standing[station]
        kept += state[standing[station]] == STANDING
    return kept
