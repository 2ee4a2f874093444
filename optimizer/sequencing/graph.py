"""The graph of stacks that share a pattern: its searches, a slice at a time, and its minors."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence

import numpy as np

from optimizer.engine import work
from optimizer.sequencing import closing

# A search yields the work of each slice, and returns the stacks to close, in order, or None.
Search = Generator[float, None, list[int] | None]

_BEAM_MOVES = 16
_TABLE_WORDS = 2**23


class Graph:
    """A connected graph. Bit j of `masks[i]` says that stacks i and j are neighbours."""

    def __init__(self, masks: Sequence[int]) -> None:
        self.masks = masks
        self.size = len(masks)
        self.words = -(-self.size // 64)
        packed = b"".join(mask.to_bytes(8 * self.words, "little") for mask in masks)
        neighbours = np.frombuffer(packed, "<u8").reshape(self.size, self.words).T.astype(np.uint64, order="C")
        self._moves = closing.Moves(neighbours, *(np.zeros(self.size + extra, np.int64) for extra in (0, 1, 0, 0, 0)))
        self._step_work = work.CLOSING_STEP(self.size, self.size * self.words)
        self._steps = max(1, int(work.SLICE / 2.5 / self._step_work))

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[int]]) -> Graph:
        masks = [0] * (1 + max(map(max, rows)))
        for row in rows:
            together = sum(1 << stack for stack in row)
            for stack in row:
                masks[stack] |= together
        return cls(masks)

    @property
    def widest_beam(self) -> int:
        return max(1, _TABLE_WORDS // (self.size * (self.words + 3)))

    def beam(self, limit: int, width: int) -> Search:
        """Keep the `width` best states of each layer. None proves nothing."""
        layers, limit = self.size + 1, min(limit, self.size)
        beam = closing.Beam(
            np.zeros((layers, width, 3), np.int64),
            np.zeros(layers, np.int64),
            np.zeros((layers * width, self.words), np.uint64),
            np.zeros(1 << (64 * width).bit_length(), np.uint64),
            np.zeros(self.size, np.int64),
            np.zeros(2, np.int64),
        )
        beam.filled[0] = 1
        slice_steps = 1 + self._steps // 3
        outcome = closing.PAUSED
        while outcome == closing.PAUSED:
            outcome, steps = closing.advance_beam(self._moves, beam, limit, _BEAM_MOVES + width // 16, slice_steps)
            yield work.CLOSING_SLICE() + 3 * steps * self._step_work
        if outcome == closing.FAILED:
            return None
        entries, state, stacks = beam.entries.reshape(-1, 3), self.size * width, []
        while state:
            stacks.append(int(entries[state, closing.MOVE]))
            state = entries[state, closing.PARENT]
        return stacks[::-1]

    def exhaust(self, limit: int) -> Search:
        """None proves that more than `limit` stacks must be open."""
        depths, limit = self.size + 1, min(limit, self.size)
        path = closing.Path(
            np.zeros((depths, self.words), np.uint64),
            np.empty((depths, self.size), np.int64),
            np.full(depths, -1, np.int64),
            np.zeros(1, np.int64),
        )
        table, states, outcome = np.zeros((2**12, self.words), np.uint64), 0, closing.PAUSED
        while outcome == closing.PAUSED:
            if 2 * states > len(table) and 8 * table.size <= _TABLE_WORDS:
                table = np.zeros((8 * len(table), self.words), np.uint64)
            steps = min(self._steps, len(table) // 2)
            outcome, steps = closing.advance_exhaustive(self._moves, path, table, limit, self.size, steps)
            states += steps
            # A large table misses the cache.
            yield work.CLOSING_SLICE() + steps * work.CLOSING_STEP(self.size, self.size * self.words, table.size)
        if outcome == closing.FAILED:
            return None
        return [int(path.untried[depth, path.left[depth]]) for depth in range(path.at[0])]

    def peak(self, closed: Sequence[int]) -> int:
        """The most stacks open if these are closed in turn."""
        opens = self.opening_steps(closed)
        closes = [max(opens[other] for other in members(mask)) for mask in self.masks]
        change = np.bincount(opens, minlength=len(closed) + 1)
        change[1:] -= np.bincount(closes, minlength=len(closed))
        return int(change.cumsum().max())

    def opening_steps(self, closed: Sequence[int]) -> list[int]:
        steps, opened = [0] * self.size, 0
        for step, stack in enumerate(closed):
            for other in members(self.masks[stack] & ~opened):
                steps[other] = step
            opened |= self.masks[stack]
        return steps


class Minors:
    """Ever smaller minors of a graph.

    Merging two neighbours never raises the optimum, so each minor gives a lower bound.
    The stack with fewest neighbours is merged into the neighbour with which it shares fewest.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._merges: list[tuple[int, int]] = []

    def contract(self) -> Iterator[int]:
        """Make the merges, and yield a bound with each: the first stack to close opens all its neighbours."""
        masks = list(self._graph.masks)
        degrees = np.array([mask.bit_count() for mask in masks])
        for _ in range(len(masks) - 1):
            gone = int(degrees.argmin())
            yield int(degrees[gone])
            others = members(masks[gone] ^ (1 << gone))
            kept = min(others, key=lambda other: ((masks[other] & masks[gone]).bit_count(), degrees[other]))
            masks[kept] |= masks[gone]
            for other in others:
                masks[other] = (masks[other] | (1 << kept)) & ~(1 << gone)
                degrees[other] = masks[other].bit_count()
            degrees[gone] = len(masks) + 1
            self._merges.append((gone, kept))

    def of_size(self, size: int) -> Graph:
        if size >= self._graph.size:
            return self._graph
        merges = self._merges[: self._graph.size - size]
        survivors = sorted(set(range(self._graph.size)) - {gone for gone, _ in merges})
        number = {stack: place for place, stack in enumerate(survivors)}
        for gone, kept in reversed(merges):
            number[gone] = number[kept]
        reach = [0] * size
        for stack, mask in enumerate(self._graph.masks):
            reach[number[stack]] |= mask
        groups = np.array([number[stack] for stack in range(self._graph.size)])
        joined = np.zeros((size, size), np.bool_)
        for place, mask in enumerate(reach):
            joined[place, groups[_bits(mask)]] = True
        return Graph([int.from_bytes(row.tobytes(), "little") for row in np.packbits(joined, 1, "little")])


def _bits(mask: int) -> np.typing.NDArray[np.intp]:
    packed = np.frombuffer(mask.to_bytes(mask.bit_length() // 8 + 1, "little"), np.uint8)
    return np.unpackbits(packed, bitorder="little").view(np.bool_).nonzero()[0]


def members(mask: int) -> list[int]:
    return list(_bits(mask).tolist())
