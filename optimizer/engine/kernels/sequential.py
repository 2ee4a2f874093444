"""Board after board: the most valuable pattern for its cost, as often as it goes, until nothing is needed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from optimizer.core.compiled import Floats, Ints, Stream, below, hot, kernel
from optimizer.engine.kernels.knapsack_strips import Scratch, Strips, strip_pattern
from optimizer.engine.kernels.slots import fits

NEW_OFFERED, OFFCUTS_OFFERED = 3, 2  # kinds of board, for one pattern
PRESSURE = 1.15  # on the values of needed parts, each time that a pattern holds none


class Stockroom(NamedTuple):
    """The parts and boards of a job, which a pass does not change."""

    parts: Ints  # `part_table`
    boards: Ints  # length, width, is an offcut
    cost: Floats
    kinds: Ints  # every board, in any order
    most_on_a_board: int


class Tally(NamedTuple):
    """What a pass has still to do. It is changed in place."""

    left: Ints  # the copies that may be cut
    needed: Ints  # those of them that must be
    supply: Ints  # a kind of board that holds nothing needed is struck out
    value: Floats


@kernel
def cut_boards(
    room: Stockroom,
    ways: tuple[Strips, ...],
    work: Scratch,
    tally: Tally,
    offered: int,
    stream: Stream,
    most_work: float,
) -> tuple[Ints, Ints, float]:
    """Cut runs, each from about `offered` parts, until `most_work` cells are swept or nothing more can be done.

    Returns the runs as rows of (board, count, end of its placements), the placements, and the work.
    """
    on_a_board = room.most_on_a_board
    runs, rows = np.empty((64, 3), np.int64), np.empty((64 * 16 + on_a_board, 4), np.int64)
    trial = np.empty((on_a_board, 4), np.int64)
    count, end, done = 0, 0, 0.0
    while done < most_work and count < len(runs) and end + on_a_board <= len(rows):
        kinds = room.kinds[: _boards_on_offer(room, tally, room.kinds, stream)]
        if not len(kinds):
            break
        board, placed, swept = _best_pattern(room, ways, work, tally, kinds, offered, stream, trial, rows[end:])
        done += swept + 10.0 * len(tally.left) * (4 + len(kinds))
        repeats = _take(tally, board, rows[end : end + placed])
        if repeats:
            end += placed
            runs[count, 0], runs[count, 1], runs[count, 2] = board, repeats, end
            count += 1
    return runs[:count], rows[:end], done


@hot
def _boards_on_offer(room: Stockroom, tally: Tally, kinds: Ints, stream: Stream) -> int:
    """Shuffle a few new boards and offcuts that each hold some needed part to the front of `kinds`, and count them."""
    chosen, new, offcuts = 0, NEW_OFFERED, OFFCUTS_OFFERED
    for place in range(len(kinds)):
        other = place + below(stream, len(kinds) - place)
        kinds[place], kinds[other] = kinds[other], kinds[place]
        kind, is_offcut = kinds[place], room.boards[kinds[place], 2]
        if tally.supply[kind] > 0 and (offcuts if is_offcut else new):
            if _holds_needed(room, tally, kind):
                new, offcuts = new - 1 + is_offcut, offcuts - is_offcut
                kinds[chosen], kinds[place] = kind, kinds[chosen]
                chosen += 1
            else:
                tally.supply[kind] = 0
    return chosen


@hot
def _holds_needed(room: Stockroom, tally: Tally, kind: int) -> bool:
    for part in range(len(room.parts)):
        if tally.needed[part] > 0 and fits(room.parts, part, room.boards[kind, 0], room.boards[kind, 1]):
            return True
    return False


@hot
def _best_pattern(
    room: Stockroom,
    ways: tuple[Strips, ...],
    work: Scratch,
    tally: Tally,
    kinds: Ints,
    offered: int,
    stream: Stream,
    trial: Ints,
    out: Ints,
) -> tuple[int, int, int]:
    """The board, the count of placements written to `out`, and the cells swept. Of free boards, the fullest wins."""
    parts = 0
    for copies in tally.left:
        parts += copies > 0
    board, count, swept, least, fullest = kinds[0], 0, 0, np.inf, 0.0
    for kind in kinds:
        for strips in ways:
            size, offer = room.boards[kind], offered / parts
            placed, value, cells = strip_pattern(strips, work, size, tally.value, tally.left, offer, stream, trial)
            swept += cells
            price, fill = room.cost[kind] / value if placed else np.inf, value / (size[0] * size[1])
            if price < least or (price == least and fill > fullest):
                board, count, least, fullest = kind, placed, price, fill
                for place in range(placed):
                    for column in range(4):
                        out[place, column] = trial[place, column]
    return board, count, swept


@hot
def _take(tally: Tally, board: int, placements: Ints) -> int:
    """Book the pattern as often as it goes and still yields something needed. If never, needs count for more."""
    left, needed, parts = tally.left, tally.needed, placements[:, 0]
    repeats, useful = tally.supply[board], 0
    for part in parts:
        copies = 0
        for other in parts:
            copies += other == part
        repeats = min(repeats, left[part] // copies)
        useful = max(useful, (needed[part] + copies - 1) // copies)
    repeats = min(repeats, useful)
    for part in parts:
        left[part] -= repeats
        needed[part] = max(0, needed[part] - repeats)
    tally.supply[board] -= repeats
    if not repeats:
        for part in range(len(needed)):
            tally.value[part] *= PRESSURE if needed[part] else 1.0
    return int(repeats)
