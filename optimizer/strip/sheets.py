"""For many copies: cut the roll into sheets of a few lengths, plan those with the cutting engine, and join them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optimizer.core.assemble import without_surplus
from optimizer.core.budget import Meter
from optimizer.core.compiled import Ints
from optimizer.core.job import UNLIMITED, Job, Layout, X, Y
from optimizer.cutting.auto import cheapest
from optimizer.strip.roll import length_of, shelf_stages, ways

LEAST_PIECES, LEAST_COPIES = 100, 4  # in all, and of the mean part
LONG_SHEETS = (1.3, 1.6, 2, 3)  # times the longest part


def suits_sheets(job: Job) -> bool:
    return shelf_stages(job) >= 2 and job.demand.sum() >= max(LEAST_PIECES, LEAST_COPIES * len(job.demand))


def by_sheets(job: Job, meter: Meter) -> Layout | None:
    lengths = _sheet_lengths(job)
    sheets = replace(
        job,
        board_size=np.column_stack([lengths, np.full_like(lengths, job.board_size[0, Y])]),
        cost=lengths.astype(np.float64),
        supply=np.full_like(lengths, UNLIMITED),
        material=replace(job.material, boards=job.material.boards * len(lengths)),
        stages=shelf_stages(job),
        first_axes=(X,) if job.rules.stages else job.first_axes,
    )
    meter.report("Planning the strip in sheets")
    rows, end = [], 0
    for layout, count in without_surplus(sheets, cheapest(sheets, meter.quiet()).runs):
        length = length_of(job, layout)
        copies = np.tile(layout.placements, (count, 1))
        copies[:, 1] += np.repeat(end + length * np.arange(count), len(layout.placements))
        rows.append(copies)
        end += count * length
    return Layout(0, np.concatenate(rows)) if rows else None


def _sheet_lengths(job: Job) -> Ints:
    """The lengths of the parts with most area, and of the longest; with a stage to spare, longer ones too."""
    allowed = ways(job)
    lengths, which = np.unique(job.size[allowed], return_inverse=True)
    area = np.bincount(which, np.broadcast_to((job.area * job.demand)[:, None], allowed.shape)[allowed])
    chosen = [*lengths[np.argsort(-area, kind="stable")[: 40 if shelf_stages(job) == 2 else 10]], lengths[-1]]
    if shelf_stages(job) > 2:
        chosen += [int(times * lengths[-1]) for times in LONG_SHEETS]
    return np.unique(np.array(chosen, np.int64))
