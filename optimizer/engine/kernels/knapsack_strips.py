"""A good staged pattern from many different parts with few copies of each, strip by strip.

A lot is what stands in one place of a strip: copies of a part side by side, or a column of parts of about one width.
One 0/1 knapsack along the strip takes the lots in order of their depth, and so values a strip of every depth:

    best[s] = max(best[s], best[s - along(lot)] + value(lot))

A second knapsack stacks those strips across the board. It may count a part twice, so only its first strip is cut, and
the rest of the board is then valued again.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.core.compiled import Floats, Ints, Stream, below, hot, uniform

Worths = NDArray[np.int16]  # sixteen to a vector

# Columns of a shape, which is a part lying one way, and of a lot. A lot may stand on the lot UNDER it.
PART, TURNED, ALONG, DEPTH = 0, 1, 2, 3
SHAPE, COPIES, UNDER, WORTH = 0, 1, 4, 5
MOST_LOTS = 4096
COLUMN_TRIES = 4
_DEPTH_CLASSES = 1024
_VECTOR = 64  # cells
_FULL = 30_000  # the worth of a board that is covered with the densest part
# A lot or strip is passed over if smaller ones give this much more in its room; a strip repeats at a slight loss.
_OUTCLASSED, _REPEATED = 0.995, 0.995


class Strips(NamedTuple):
    """How strips are cut across one axis."""

    shapes: Ints  # the widest along the strip first
    axis: int
    cell: int  # steps in a cell along the strip; sizes are rounded up to cells
    depth_cell: int
    slack: int  # how much narrower than its column a part may be; -1 where two stages allow no columns
    flush: bool  # all parts of a strip have its depth


class Scratch(NamedTuple):
    lots: Ints
    order: Ints  # the lots by depth; before that, the shapes on offer
    starts: Ints  # of each class of depth
    rows: Ints  # from 1, the lot that each row of `along` adds
    along: Worths  # [row, cell]; row 0 is zeros
    across: Worths  # two tables in turn, and one of zeros


def scratch_for(cells: int) -> Scratch:
    along, across = (
        np.empty((MOST_LOTS + 1, cells + 2 * _VECTOR), np.int16),
        np.zeros((3, cells + 2 * _VECTOR), np.int16),
    )
    along[0] = 0
    order, rows = np.empty((2, MOST_LOTS + 1), np.int64)
    return Scratch(
        np.empty((MOST_LOTS, 6), np.int64), order, np.empty(_DEPTH_CLASSES + 2, np.int64), rows, along, across
    )


@hot
def strip_pattern(
    strips: Strips, work: Scratch, board: Ints, value: Floats, left: Ints, offer: float, stream: Stream, out: Ints
) -> tuple[int, float, int]:
    """Fill `out` from a random share `offer` of the parts. Returns the placements, their value and the cells swept."""
    length, depth = board[1 - strips.axis], board[strips.axis]
    lots = _make_lots(strips, work, length, depth, value, left, offer, stream)
    _sort_by_depth(work, lots, depth)
    placed = top = 0
    swept = 8 * len(strips.shapes) + 150 * lots
    while True:
        rows = _sweep(strips, work, lots, left, length, 0, depth - top)
        if not rows:
            break
        row, stacked = _first_strip(strips, work, rows, length, depth - top)
        swept += 20 * lots + rows * (length // strips.cell) + stacked
        limit, reach, deepest = work.lots[work.rows[row], DEPTH], 0, 0
        least = limit if strips.flush else 0
        while row:
            before = placed
            placed, reach, reached, clash = _cut_strip(strips, work, row, left, length, reach, top, out, placed)
            deepest = max(deepest, reached)
            if not clash or placed == before:
                break
            row = _sweep(strips, work, lots, left, length - reach, least, limit)
            swept += 20 * lots + row * ((length - reach) // strips.cell)
        if not deepest:
            break
        top += deepest
    total = 0.0
    for place in range(placed):
        left[out[place, 0]] += 1
        total += value[out[place, 0]]
    return placed, total, swept


@hot
def _make_lots(
    strips: Strips, work: Scratch, length: int, depth: int, value: Floats, left: Ints, offer: float, stream: Stream
) -> int:
    shapes, offered = strips.shapes, work.order
    count, densest = 0, 0.0
    for shape in range(len(shapes)):
        wanted = left[shapes[shape, PART]] > 0 and value[shapes[shape, PART]] > 0 and count < len(offered)
        if wanted and shapes[shape, ALONG] <= length and shapes[shape, DEPTH] <= depth and uniform(stream) < offer:
            offered[count] = shape
            count += 1
            densest = max(densest, value[shapes[shape, PART]] / (shapes[shape, ALONG] * shapes[shape, DEPTH]))
    scale = _FULL / (densest * length * depth)
    lots = first = last = 0
    for place in range(count):
        shape = offered[place]
        part, along, single = shapes[shape, PART], shapes[shape, ALONG], lots
        if lots + 64 + COLUMN_TRIES > MOST_LOTS:
            break
        rest, copies = min(left[part], length // along), 1
        while rest:
            copies = min(copies, rest)
            worth = int(scale * copies * value[part])
            lots = _add_lot(work, lots, shape, copies, copies * along, shapes[shape, DEPTH], -1, worth)
            rest, copies = rest - copies, 2 * copies
        if strips.slack >= 0:
            while shapes[offered[first], ALONG] > along:
                first += 1
            while last < count and shapes[offered[last], ALONG] >= along - strips.slack:
                last += 1
            lots = _add_columns(shapes, work, lots, single, offered[first:last], depth, value, scale, left, stream)
    return lots


@hot
def _add_columns(
    shapes: Ints,
    work: Scratch,
    lots: int,
    top: int,
    alike: Ints,
    depth: int,
    value: Floats,
    scale: float,
    left: Ints,
    stream: Stream,
) -> int:
    """Pile parts of about its width on the lot `top`, each the denser of two drawn at random."""
    for _ in range(COLUMN_TRIES):
        shape, rival = alike[below(stream, len(alike))], alike[below(stream, len(alike))]
        if value[shapes[rival, PART]] * shapes[shape, DEPTH] > value[shapes[shape, PART]] * shapes[rival, DEPTH]:
            shape = rival
        part, reach = shapes[shape, PART], work.lots[top, DEPTH] + shapes[shape, DEPTH]
        spare, lot = left[part], top
        while lot >= 0:
            spare -= shapes[work.lots[lot, SHAPE], PART] == part
            lot = work.lots[lot, UNDER]
        if spare > 0 and reach <= depth:
            worth = work.lots[top, WORTH] + int(scale * value[part])
            lots = _add_lot(work, lots, shape, 1, work.lots[top, ALONG], reach, top, worth)
            top = lots - 1
    return lots


@hot
def _add_lot(work: Scratch, lot: int, shape: int, copies: int, along: int, depth: int, under: int, worth: int) -> int:
    row = work.lots[lot]
    row[SHAPE], row[COPIES], row[ALONG], row[DEPTH], row[UNDER] = shape, copies, along, depth, under
    row[WORTH] = max(1, worth)
    return lot + 1


@hot
def _sort_by_depth(work: Scratch, count: int, depth: int) -> None:
    """A counting sort by classes of depth, which leaves little for an insertion sort."""
    lots, order, starts = work.lots, work.order, work.starts
    for place in range(len(starts)):
        starts[place] = 0
    for lot in range(count):
        work.rows[lot] = lots[lot, DEPTH] * _DEPTH_CLASSES // depth
        starts[work.rows[lot] + 1] += 1
    for place in range(1, len(starts)):
        starts[place] += starts[place - 1]
    for lot in range(count):
        order[starts[work.rows[lot]]] = lot
        starts[work.rows[lot]] += 1
    for place in range(1, count):
        lot = order[place]
        while place and lots[order[place - 1], DEPTH] > lots[lot, DEPTH]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = lot


@hot
def _cells(size: int, cell: int, room: int) -> int:
    """What fills the room exactly still fits."""
    return min((size + cell - 1) // cell, room)


@hot
def _sweep(strips: Strips, work: Scratch, count: int, left: Ints, length: int, least: int, most: int) -> int:
    """The knapsack along a strip, over the lots of depths from `least` to `most`. Returns how many rows it took."""
    lots, cells, rows = work.lots, length // strips.cell, 0
    for place in range(count if cells else 0):
        lot = work.order[place]
        if lots[lot, DEPTH] > most:
            break
        if lots[lot, ALONG] > length or lots[lot, DEPTH] < least or not _is_left(strips.shapes, lots, lot, left):
            continue
        afresh = strips.flush and rows and lots[lot, DEPTH] > lots[work.rows[rows], DEPTH]
        best, along = work.along[0 if afresh else rows], _cells(lots[lot, ALONG], strips.cell, cells)
        if lots[lot, WORTH] >= _OUTCLASSED * best[along]:
            rows += 1
            work.rows[rows] = lot
            _relax(best, work.along[rows], along, lots[lot, WORTH], cells)
    return rows


@hot
def _is_left(shapes: Ints, lots: Ints, lot: int, left: Ints) -> bool:
    while lot >= 0:
        if left[shapes[lots[lot, SHAPE], PART]] < lots[lot, COPIES]:
            return False
        lot = lots[lot, UNDER]
    return True


@hot
def _relax(old: Worths, new: Worths, size: int, worth: int, cells: int) -> None:
    """Both loops run on to a whole number of vectors, since a loop's odd end takes as long as all the rest."""
    for cell in range((size + _VECTOR) & -_VECTOR):
        new[cell] = old[cell]
    without, best, gain = old[size:], new[size:], np.int16(worth)
    for cell in range((cells - size + _VECTOR) & -_VECTOR):
        best[cell] = max(without[cell], np.int16(old[cell] + gain))


@hot
def _first_strip(strips: Strips, work: Scratch, rows: int, length: int, depth: int) -> tuple[int, int]:
    """The row of the deepest strip in the best stack of strips, and the cells swept."""
    lots, cells, chosen, turn = work.lots, depth // strips.depth_cell, rows, 0
    best = work.across[2]
    for row in range(1, rows + 1 if cells else 0):
        size = _cells(lots[work.rows[row], DEPTH], strips.depth_cell, cells)
        if row < rows and _cells(lots[work.rows[row + 1], DEPTH], strips.depth_cell, cells) == size:
            continue
        worth = int(work.along[row, length // strips.cell])
        copies, taken = 1, 0
        while (taken + copies) * size <= cells and (taken or worth > best[size]):
            new = work.across[turn & 1]
            _relax(best, new, copies * size, int(copies * worth * (_REPEATED if taken else 1.0)), cells)
            chosen = row if new[cells] > best[cells] else chosen
            best, turn, taken = new, turn + 1, taken + copies
            copies = max(1, min(taken, cells // size - taken))
    return chosen, turn * cells


@hot
def _cut_strip(
    strips: Strips, work: Scratch, row: int, left: Ints, length: int, reach: int, top: int, out: Ints, placed: int
) -> tuple[int, int, int, bool]:
    """Place the row's best lots from `reach` on. Returns the new `placed` and `reach`, the depth, and whether some
    lot was passed over because another had taken its part."""
    lots, room = work.lots, (length - reach) // strips.cell
    cell, deepest, clash = room, 0, False
    least = lots[work.rows[row], DEPTH] if strips.flush else 0
    while work.along[row, cell] > 0:
        lot = work.rows[row]
        before = row - 1 if row > 1 and lots[work.rows[row - 1], DEPTH] >= least else 0
        if work.along[row, cell] > work.along[before, cell]:
            cell -= _cells(lots[lot, ALONG], strips.cell, room)
            end = _place_lot(strips, lots, lot, left, reach, top, out, placed)
            if end > placed:
                placed, reach, deepest = end, reach + lots[lot, ALONG], max(deepest, lots[lot, DEPTH])
            else:
                clash = True
        row = before
    return placed, reach, deepest, clash


@hot
def _place_lot(strips: Strips, lots: Ints, lot: int, left: Ints, reach: int, top: int, out: Ints, placed: int) -> int:
    """All of the lot or none. Returns the new count of placements."""
    end = placed
    while lot >= 0:
        shape = strips.shapes[lots[lot, SHAPE]]
        for copy in range(lots[lot, COPIES]):
            if not left[shape[PART]] or end == len(out):
                for place in range(placed, end):
                    left[out[place, 0]] += 1
                return placed
            left[shape[PART]] -= 1
            out[end, 0], out[end, 3] = shape[PART], shape[TURNED]
            out[end, 1 + strips.axis], out[end, 2 - strips.axis] = top, reach + copy * shape[ALONG]
            end += 1
        top += shape[DEPTH]
        lot = lots[lot, UNDER]
    return end
