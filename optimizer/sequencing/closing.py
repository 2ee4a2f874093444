"""Compiled searches over the order in which stacks close.

Two stacks are neighbours if a pattern feeds both, and each is its own. A state is the set of stacks opened so
far, as bits. A stack is closed once all its neighbours are opened, and a move opens the neighbours that one
stack still lacks. Both searches ask whether all can be opened with at most `limit` open at once.

A move is dropped if another opens a subset of its stacks, since making that one first costs nothing. Each of
the rest closes only the stacks that lack exactly the same neighbours. If those are as many as it opens, no
later step can be worse for it, and it is the only move tried.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.core.compiled import Ints, hot, kernel

Bits = NDArray[np.uint64]

PAUSED, FOUND, FAILED = 0, 1, 2
SCORE, PARENT, MOVE = 0, 1, 2
_PROBES = 4


class Moves(NamedTuple):
    """The graph, and room to list the moves from one state."""

    neighbours: Bits  # [word, stack], so that the scans vectorise
    lacking: Ints  # [stack] how many neighbours are not opened
    first: Ints  # [lacking] a stack that lacks so many
    following: Ints  # [stack] the next that lacks as many
    stack: Ints  # [move]
    closes: Ints  # [move]


class Beam(NamedTuple):
    """The state of a beam search.

    States lie in layers by how many stacks they have opened. A layer is a heap with its worst on top.
    """

    entries: Ints  # [layer, place, SCORE or PARENT or MOVE]
    filled: Ints  # [layer]
    opened: Bits  # [layer * width + place, word]
    seen: Bits  # fingerprints
    after: Ints  # [stack] what it lacks after a move
    at: Ints  # the layer and place to expand next


class Path(NamedTuple):
    """The path of a depth-first search."""

    opened: Bits  # [depth, word]
    untried: Ints  # [depth, move], the most promising last
    left: Ints  # [depth] how many are untried; -1 before they are listed
    at: Ints  # the depth


@hot
def _ones(word: np.uint64) -> int:
    word -= (word >> np.uint64(1)) & np.uint64(0x5555555555555555)
    word = (word & np.uint64(0x3333333333333333)) + ((word >> np.uint64(2)) & np.uint64(0x3333333333333333))
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56))  # type: ignore[return-value]


@hot
def _fingerprint(opened: Bits, state: int, neighbours: Bits, stack: int) -> np.uint64:
    mixed = np.uint64(0)
    for word in range(opened.shape[1]):
        mixed = (mixed ^ (opened[state, word] | neighbours[word, stack])) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
        mixed ^= mixed >> np.uint64(32)
    return mixed


@hot
def _count_lacking(neighbours: Bits, lacking: Ints, opened: Bits, state: int) -> int:
    """Fill `lacking`, and return how many stacks are open."""
    now_open = 0
    for stack in range(len(lacking)):
        lacking[stack] = 0
    for word in range(opened.shape[1]):
        now_open += _ones(opened[state, word])
        unopened = ~opened[state, word]
        if unopened:
            for stack in range(len(lacking)):
                lacking[stack] += _ones(neighbours[word, stack] & unopened)
    for stack in range(len(lacking)):
        now_open -= lacking[stack] == 0
    return now_open


@hot
def _covers(neighbours: Bits, opened: Bits, state: int, stack: int, other: int) -> bool:
    """Whether closing `stack` opens all that `other` lacks."""
    missed = np.uint64(0)
    for word in range(opened.shape[1]):
        missed |= neighbours[word, other] & ~(neighbours[word, stack] | opened[state, word])
    return not missed


@hot
def _list_moves(moves: Moves, opened: Bits, state: int, room: int, most: int) -> int:
    """List up to `most` moves that open at most `room` stacks, those that open fewest first."""
    neighbours, lacking, first, following, listed, closes = moves
    for opens in range(room + 1):
        first[opens] = -1
    for stack in range(len(lacking)):
        if lacking[stack] <= room:
            following[stack], first[lacking[stack]] = first[lacking[stack]], stack
    count = 0
    for opens in range(1, room + 1):
        stack = first[opens]
        while stack >= 0 and count < most:
            move = 0
            while move < count and not _covers(neighbours, opened, state, stack, listed[move]):
                move += 1
            if move == count:
                listed[move], closes[move] = stack, 0
                count += 1
            if lacking[listed[move]] == opens:
                closes[move] += 1
                if closes[move] == opens:
                    listed[0], closes[0] = stack, opens
                    return 1
            stack = following[stack]
    return count


@hot
def _offer(entries: Ints, filled: Ints, layer: int, score: int, parent: int, move: int) -> None:
    """Add a state to a layer's heap, in place of the worst if it is full."""
    width, place = entries.shape[1], filled[layer]
    rising = place < width
    filled[layer] += rising
    place = place if rising else 0
    while True:
        other = (place - 1) // 2 if rising else 2 * place + 1
        if not rising and other + 1 < width and entries[layer, other + 1, SCORE] < entries[layer, other, SCORE]:
            other += 1
        if not 0 <= other < width or (entries[layer, other, SCORE] > score) != rising:
            break
        for field in range(3):
            entries[layer, place, field] = entries[layer, other, field]
        place = other
    entries[layer, place, SCORE], entries[layer, place, PARENT], entries[layer, place, MOVE] = score, parent, move


@hot
def _promise(neighbours: Bits, lacking: Ints, after: Ints, opened: Bits, state: int, closed: int) -> int:
    """The stacks that are closed after a move, with part marks for those nearly closed."""
    for stack in range(len(lacking)):
        after[stack] = lacking[stack]
    for word in range(opened.shape[1]):
        fresh = neighbours[word, closed] & ~opened[state, word]
        if fresh:
            for stack in range(len(lacking)):
                after[stack] -= _ones(neighbours[word, stack] & fresh)
    total = 0
    for stack in range(len(lacking)):
        total += int(65536.0 / (1 + after[stack]))
    return total


@kernel
def advance_beam(moves: Moves, beam: Beam, limit: int, most: int, steps: int) -> tuple[int, int]:
    """Expand up to `steps` states. Returns the outcome and how many were expanded."""
    entries, filled, opened, seen, after, at = beam
    neighbours, lacking, stacks, width = moves.neighbours, moves.lacking, len(moves.lacking), entries.shape[1]
    for step in range(steps):
        while at[0] < stacks and at[1] == filled[at[0]]:
            at[0], at[1] = at[0] + 1, 0
        layer, place = at[0], at[1]
        if layer == stacks:
            return FOUND if filled[stacks] else FAILED, step
        at[1] += 1
        state, parent, last = layer * width + place, entries[layer, place, PARENT], entries[layer, place, MOVE]
        for word in range(opened.shape[1] if layer else 0):
            opened[state, word] = opened[parent, word] | neighbours[word, last]
        now_open = _count_lacking(neighbours, lacking, opened, state)
        for move in range(_list_moves(moves, opened, state, limit - now_open, most)):
            stack = moves.stack[move]
            mark = _fingerprint(opened, state, neighbours, stack)
            if seen[mark & np.uint64(len(seen) - 1)] != mark:
                seen[mark & np.uint64(len(seen) - 1)] = mark
                onward, score = layer + lacking[stack], _promise(neighbours, lacking, after, opened, state, stack)
                if filled[onward] < width or score > entries[onward, 0, SCORE]:
                    _offer(entries, filled, onward, score, state, stack)
    return PAUSED, steps


@hot
def _is_new(table: Bits, opened: Bits, state: int, mark: np.uint64) -> bool:
    """Look the state up and record it. A crowded table forgets, which costs time but never a wrong answer."""
    slot = np.uint64(0)
    for probe in range(_PROBES):
        slot = (mark + np.uint64(probe)) & np.uint64(len(table) - 1)
        differs, used = np.uint64(0), np.uint64(0)
        for word in range(opened.shape[1]):
            differs |= table[slot, word] ^ opened[state, word]
            used |= table[slot, word]
        if not differs:
            return False
        if not used:
            break
    for word in range(opened.shape[1]):
        table[slot, word] = opened[state, word]
    return True


@kernel
def advance_exhaustive(moves: Moves, path: Path, table: Bits, limit: int, most: int, steps: int) -> tuple[int, int]:
    """Try every move, depth first, and no state twice. FAILED proves that the limit cannot be kept."""
    opened, untried, left, at = path
    neighbours, lacking = moves.neighbours, moves.lacking
    step = 0
    while step < steps:
        depth = at[0]
        if depth < 0:
            return FAILED, step
        if left[depth] < 0:
            step += 1
            now_open = _count_lacking(neighbours, lacking, opened, depth)
            if depth and not now_open:  # the graph is connected, so nothing is left
                return FOUND, step
            left[depth] = _list_moves(moves, opened, depth, limit - now_open, most)
            for move in range(left[depth]):
                untried[depth, left[depth] - 1 - move] = moves.stack[move]
        if not left[depth]:
            at[0] -= 1
            continue
        left[depth] -= 1
        stack = untried[depth, left[depth]]
        for word in range(opened.shape[1]):
            opened[depth + 1, word] = opened[depth, word] | neighbours[word, stack]
        if _is_new(table, opened, depth + 1, _fingerprint(opened, depth, neighbours, stack)):
            at[0], left[depth + 1] = depth + 1, -1
    return PAUSED, step
