"""Cutting with lot sizing (thesis, chapter 4): models I and II, and the two ways that shops plan without a model."""

from __future__ import annotations

from functools import partial

from optimizer.core.budget import Meter
from optimizer.lots.exact import solve_exactly
from optimizer.lots.job import LotJob, LotSolution, material_by_material
from optimizer.lots.network import Leftovers
from optimizer.lots.period_by_period import lot_for_lot, period_by_period


def model_1(job: LotJob, meter: Meter, leftovers: Leftovers) -> LotSolution:
    """Every cut frees a part."""
    return material_by_material(job, meter, partial(solve_exactly, leftovers=leftovers))


def model_2(job: LotJob, meter: Meter, leftovers: Leftovers) -> LotSolution:
    """A first-stage cut frees a strip, and another its first part."""
    return material_by_material(job, meter, partial(solve_exactly, leftovers=leftovers, strips_first=True))


def h1(job: LotJob, meter: Meter) -> LotSolution:
    """Cut every line as early as it may be: few boards, much stock."""
    return period_by_period(job, [lots.released for lots in job.materials], meter)


h2 = lot_for_lot
