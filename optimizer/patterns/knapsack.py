"""What is left to place, and the knapsack that fills one row from it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from optimizer.core.compiled import Ints, hot

SIZE, VALUE, OWNER, LABEL, TRIED, CHOSEN = range(6)  # the columns of a knapsack's entries


class Tally(NamedTuple):
    """The copies left of each part, and the pieces on each stack so far."""

    left: Ints
    stack: Ints
    held: Ints
    spare_stacks: Ints  # one number: how many more may be started


def new_tally(cap: Ints, stack: Ints, max_kinds: int) -> Tally:
    return Tally(cap.copy(), stack, np.zeros(len(cap), np.int64), np.array([max_kinds], np.int64))


def new_entries(count: int) -> Ints:
    return np.zeros((count, CHOSEN + 1), np.int64)


@hot
def available(tally: Tally, part: int) -> int:
    return int(tally.left[part]) if tally.spare_stacks[0] > 0 or tally.held[tally.stack[part]] > 0 else 0


@hot
def take(tally: Tally, part: int, copies: int) -> None:
    """Negative copies are given back."""
    before = tally.held[tally.stack[part]]
    tally.left[part] -= copies
    tally.held[tally.stack[part]] = before + copies
    tally.spare_stacks[0] += int(before > 0) - int(before + copies > 0)


@hot
def set_entry(entries: Ints, at: int, size: int, value: int, owner: int, label: int) -> None:
    entries[at, SIZE], entries[at, VALUE], entries[at, OWNER], entries[at, LABEL] = size, value, owner, label


@hot
def knapsack(entries: Ints, count: int, room: int, tally: Tally, steps: int) -> int:
    """Choose copies of the first `count` entries, which come by falling value per size, and return their value.

    This is depth-first branch and bound, so fine sizes cost nothing, and entries with one owner share its quantity.
    After `steps` it settles for its best. The tally is left as it was.
    """
    best, value, level = -1, 0, 0
    while level >= 0:
        while level < count and value + room * (entries[level, VALUE] / entries[level, SIZE]) > best:
            copies = 0
            if entries[level, SIZE] <= room:
                copies = min(available(tally, entries[level, OWNER]), room // entries[level, SIZE])
                take(tally, entries[level, OWNER], copies)
            entries[level, TRIED] = copies
            room, value = room - copies * entries[level, SIZE], value + copies * entries[level, VALUE]
            level, steps = level + 1, steps - 1
        if value > best:
            best = value
            for at in range(count):
                entries[at, CHOSEN] = entries[at, TRIED] if at < level else 0
        level -= 1
        while level >= 0:
            copies = entries[level, TRIED] if steps <= 0 else min(entries[level, TRIED], 1)
            if copies:
                take(tally, entries[level, OWNER], -copies)
                entries[level, TRIED] -= copies
                room, value = room + copies * entries[level, SIZE], value - copies * entries[level, VALUE]
                if steps > 0:
                    level, steps = level + 1, steps - 1
                    break
            level -= 1
    return best
