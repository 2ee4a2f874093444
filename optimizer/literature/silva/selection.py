"""SearchCol's local searches (thesis, section 5.4), which choose among the columns generated so far.

A solution holds a column or nothing in each slot. A neighbour differs in one slot: an empty one takes any column, and
a full one is emptied or takes another column of the same subproblem. Solutions compare by their faults (pieces
missing, boards beyond the stock), then by cost, and then by fuller boards, which make another board needless sooner.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats, Ints, hot, kernel
from optimizer.core.job import Run
from optimizer.engine import work
from optimizer.literature.silva.subproblems import Decomposition, Use

EMPTY = -1
NEIGHBOURHOODS = 3
PATIENCE = 30  # restarts, or sweeps of the neighbourhoods, without a better solution
MOST_ENTRIES = 20_000_000  # that one descent may read, so that the budget is looked at in time

Score = tuple[int, float, float]


class Columns(NamedTuple):
    """The columns as the kernel sees them.

    Sorted by subproblem. Column c adds `amount` to `row` for the entries from `start[c]` to `start[c + 1]`.
    A row is at fault by as much as it is below its `need`; a board's row counts down from its supply.
    """

    start: Ints
    row: Ints
    amount: Ints
    cost: Floats
    area: Floats
    first_sibling: Ints
    last_sibling: Ints  # one past it
    need: Ints


class Search:
    """Local searches among the columns that a decomposition has proposed so far."""

    def __init__(self, decomposition: Decomposition, random: np.random.Generator, meter: Meter) -> None:
        job = decomposition.job
        pool = sorted(decomposition.pool.values(), key=lambda entry: entry[0])
        self._layouts = [layout for _, layout in pool]
        self._places = {layout.key: place for place, layout in enumerate(self._layouts)}
        self._random, self._meter = random, meter
        starters = np.array([starter for starter, _ in pool], np.int64)
        entries = [[*x.counts.items(), (len(job.demand) + x.board, -1)] for x in self._layouts]
        row, amount = np.array([entry for column in entries for entry in column], np.int64).T.copy()
        self._columns = Columns(
            np.cumsum([0, *map(len, entries)], dtype=np.int64),
            row,
            amount,
            job.cost[[layout.board for layout in self._layouts]],
            np.array([job.area[layout.placements[:, 0]].sum() for layout in self._layouts]),
            np.searchsorted(starters, starters, "left").astype(np.int64),
            np.searchsorted(starters, starters, "right").astype(np.int64),
            np.concatenate([job.demand, -job.supply]),
        )
        meter.spend(work.SELECTION(0, len(pool)))

    def multistart(self, start: Sequence[Run], relaxed: Use) -> list[Run]:
        """A restart draws from the LP's solution after a gain, and otherwise from it and from all columns in turn."""
        best = self._descend(self._slots(start))
        idle = 0
        while idle < PATIENCE and not self._meter.exhausted:
            found = self._descend(self._uniform_draw() if idle % 2 else self._weighted_draw(relaxed))
            idle = 0 if found[0][:2] < best[0][:2] else idle + 1
            best = min(best, found, key=lambda solution: solution[0])
        return self._runs(best[1])

    def variable_neighbourhoods(self, start: Sequence[Run]) -> list[Run]:
        """Change one, two or three slots at random and descend; after a gain, go back to one."""
        score, slots = self._descend(self._slots(start))
        idle = 0
        while idle < PATIENCE * NEIGHBOURHOODS and not self._meter.exhausted:
            found_score, found = self._descend(self._shaken(slots, 1 + idle % NEIGHBOURHOODS))
            idle = 0 if found_score < score else idle + 1
            if found_score[:2] <= score[:2]:
                score, slots = min(score, found_score), found
        return self._runs(slots)

    def _descend(self, slots: list[int]) -> tuple[Score, list[int]]:
        columns = self._columns
        padded = np.array([*self._random.permutation(slots).tolist(), *[EMPTY] * (len(slots) + 8)], np.int64)
        short = columns.need.copy()
        self._meter.spend(work.SELECTION(descend(columns, padded, short)))
        chosen = np.sort(padded[padded != EMPTY])
        cost = float(f"{columns.cost[chosen].sum():.12g}")
        return (int(short[short > 0].sum()), cost, -float(columns.area[chosen].sum())), chosen.tolist()

    def _shaken(self, slots: list[int], changes: int) -> list[int]:
        """Each change falls on the subproblem of a random column, or of a random board in use."""
        slots, columns = list(slots), self._columns
        for _ in range(changes):
            among = slots if slots and self._random.random() < 0.5 else range(len(self._layouts))
            column = among[self._random.integers(len(among))]
            siblings = range(columns.first_sibling[column], columns.last_sibling[column])
            if (held := next((slot for slot in slots if slot in siblings), None)) is not None:
                slots.remove(held)
            if held != column:
                slots.append(column)
        return slots

    def _weighted_draw(self, relaxed: Use) -> list[int]:
        """Evenly spaced draws, so that each subproblem gets as many boards as in the LP, rounded."""
        pairs = sorted((self._places[layout.key], use) for layout, use in relaxed)
        reach = np.cumsum([0.0, *(use for _, use in pairs)])
        points = np.arange(self._random.random(), reach[-1])
        return [pairs[place - 1][0] for place in np.searchsorted(reach, points, "right").tolist()]

    def _uniform_draw(self) -> list[int]:
        first = np.unique(self._columns.first_sibling)
        drawn = self._random.integers(first - 1, self._columns.last_sibling[first])
        return [int(column) for column in drawn[drawn >= first]]

    def _slots(self, runs: Sequence[Run]) -> list[int]:
        return [self._places[layout.key] for layout, count in runs for _ in range(count)]

    def _runs(self, slots: list[int]) -> list[Run]:
        return [(self._layouts[column], 1) for column in slots]


@kernel
def descend(columns: Columns, slots: Ints, short: Ints) -> int:
    """Improve the first slot that can be, and go on, until none can. `short` goes in as the need of each row and
    comes out as what the slots leave of it. Returns the entries read."""
    for column in slots:
        _apply(columns, column, short, -1)
    read, improved = 0, True
    while improved and read < MOST_ENTRIES:
        improved = False
        for slot in range(len(slots)):
            held = slots[slot]
            if held != EMPTY:
                _apply(columns, held, short, 1)
                first, last = columns.first_sibling[held], columns.last_sibling[held]
                slots[slot] = _best_among(columns, first, last, held, short)
                _apply(columns, slots[slot], short, -1)
                improved = improved or slots[slot] != held
                read += columns.start[last] - columns.start[first]
        if not improved:
            improved = _open_slot(columns, slots, short)
            read += len(columns.row)
    return read


@hot
def _open_slot(columns: Columns, slots: Ints, short: Ints) -> bool:
    for slot in range(len(slots)):
        if slots[slot] == EMPTY:
            slots[slot] = _best_among(columns, 0, len(columns.cost), EMPTY, short)
            _apply(columns, slots[slot], short, -1)
            return bool(slots[slot] != EMPTY)
    return False


@hot
def _best_among(columns: Columns, first: int, last: int, held: int, short: Ints) -> int:
    """The best of these columns and none, for a slot that is emptied just now. A tie stays with `held`."""
    best, best_score = EMPTY, (0, 0.0, 0.0)
    for column in range(first, last):
        faults = 0
        for entry in range(columns.start[column], columns.start[column + 1]):
            before = short[columns.row[entry]]
            faults += max(before - columns.amount[entry], 0) - max(before, 0)
        score = (faults, columns.cost[column], -columns.area[column])
        if faults < 0 and (score < best_score or (score == best_score and column == held)):
            best, best_score = column, score
    return best


@hot
def _apply(columns: Columns, column: int, short: Ints, sign: int) -> None:
    if column != EMPTY:
        for entry in range(columns.start[column], columns.start[column + 1]):
            short[columns.row[entry]] += sign * columns.amount[entry]
