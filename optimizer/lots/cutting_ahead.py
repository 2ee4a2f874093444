"""Today's boards where nearly every piece is unique: what is due, with later pieces wherever they fill a board best.

Each pass cuts board after board until nothing due is left. The pass that is kept costs least, once the pieces that it
cuts ahead are counted at what they would cost later.
"""

from __future__ import annotations

import math

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.compiled import random_stream
from optimizer.core.job import Job, Run
from optimizer.engine import work
from optimizer.engine.portfolio import finish
from optimizer.engine.value_correction import StripPasses
from optimizer.lots.horizon_lp import Wanted, area_prices

URGENCY = 1.0, 1.1  # the range from which a pass draws how much more a piece that is due counts
LATER = 1.13  # times its value's share of a board's price: what a piece will cost if it waits
MOST_PASSES = 30


def cut_ahead(job: Job, wanted: Wanted, meter: Meter) -> list[Run]:
    urgent, fair = wanted.due[0], area_prices(job)
    passes = StripPasses(job.with_demand(wanted.worth_holding(fair)), random_stream(meter.seed, 9))
    waits = (wanted.due > 0).argmax(axis=0)
    kept = np.clip(1 - wanted.holding / np.maximum(fair, 1e-12) * waits, 0.1, 1)
    shares = job.area / job.board_area.max()
    later = LATER * kept * fair * passes.values / shares
    random, best, least = np.random.default_rng([meter.seed, 9]), list[Run](), math.inf
    for attempt in range(min(MOST_PASSES, int(job.demand.sum()))):
        if attempt and meter.exhausted:
            break
        values = passes.values * np.where(urgent > 0, random.uniform(*URGENCY), kept)
        runs = finish(passes.cut(meter if attempt else meter.counted(1.0), urgent, values))
        made = job.made_by(runs)
        meter.spend(work.PASS_REVIEW())
        if (made >= urgent).all() and (loss := job.cost_of(runs) - (made - urgent) @ later) < least:
            best, least = runs, loss
    return best
