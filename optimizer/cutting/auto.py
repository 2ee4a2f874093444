"""The default method."""

from __future__ import annotations

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.errors import NoPlanError
from optimizer.core.job import Job, Layout, Solution


def solve(job: Job, meter: Meter) -> Solution:
    """First-fit shelves."""
    left, supply, runs = job.demand.copy(), job.supply.copy(), []
    axis = job.first_axes[0]
    while left.any():
        usable = [b for b in np.argsort(job.cost).tolist() if supply[b] and (job.fits[b] & (left > 0)).any()]
        if not usable:
            raise NoPlanError("too little stock")
        room, rows, shelves, top = job.board_size[usable[0]], [], [], 0
        for part in np.argsort(-job.size[:, axis]).tolist():
            turned = int(not (job.size[part] <= room).all())
            size = job.size[part][::-1] if turned else job.size[part]
            while left[part] and job.fits[usable[0], part]:
                tall, long = size[axis], size[1 - axis]
                open_shelves = [s for s in shelves if s[2] + long <= room[1 - axis] and s[1] >= tall]
                shelf = next((s for s in open_shelves if s[1] == tall or not job.exact), None)
                if shelf is None:
                    if top + tall > room[axis]:
                        break
                    shelves.append(shelf := [top, tall, 0])
                    top += tall
                rows.append((part, *((shelf[2], shelf[0]) if axis else (shelf[0], shelf[2])), turned))
                shelf[2] += long
                left[part] -= 1
        supply[usable[0]] -= 1
        runs.append((Layout(usable[0], np.array(rows, np.int64)), 1))
    return Solution(runs)
