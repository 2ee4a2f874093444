"""A lot-sizing problem as its methods see it and answer it. Periods are counted from 0 here."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

import numpy as np

from optimizer.core.compiled import Floats, Ints
from optimizer.core.domain import Board, Preferences, Rules
from optimizer.core.errors import InputError
from optimizer.core.job import Job, make_job
from optimizer.core.materials import require_fit, split_by_material
from optimizer.core.sizes import square_metres
from optimizer.core.tree import Pattern
from optimizer.lots.terms import DemandLike, LotTerms, part_key

MOST_CELLS = 20_000_000  # periods times the kinds of part and board


@dataclass(frozen=True, eq=False)
class MaterialLots:
    """One material. `job` holds the demand of all periods, and the supply of boards for all of them together."""

    job: Job
    due: Ints  # [period, part]
    released: Ints  # [period, part]: what may be cut from this period on
    price: Floats  # [period, board]

    @cached_property
    def part_area(self) -> Floats:
        """In m², without kerf."""
        return np.array([square_metres(part.area, self.job.rules.unit) for part in self.job.material.parts])

    @cached_property
    def may_store(self) -> Ints:
        """[period, part]: the most that can be in stock at the end of the period."""
        return np.cumsum(self.released - self.due, axis=0)

    def may_keep(self, length: Decimal, width: Decimal) -> bool:
        """Whether a leftover may be stored. Where the user names no least size, any may."""
        wanted = self.job.preferences
        return wanted.max_offcuts != 0 and (wanted.keep_offcuts is None or wanted.keeps(length, width))

    def least_board_cost(self) -> float:
        """By area alone, which holds however many stages a stored offcut passes through."""
        job = self.job
        usable = job.fits.any(axis=1) & (job.supply > 0)
        prices, areas, supply = self.price.min(axis=0)[usable], job.board_area[usable], job.supply[usable]
        needed, cost = float(job.area @ job.demand), 0.0
        by_count = math.ceil(needed / areas.max() - 1e-9) * prices.min()
        for board in np.argsort(prices / areas).tolist():
            boards = min(needed / areas[board], supply[board])
            needed, cost = max(0.0, needed - boards * areas[board]), cost + boards * prices[board]
        return float(max(by_count, cost))


@dataclass(frozen=True, eq=False)
class LotJob:
    """Materials share nothing but the caps on saw hours, storage and `preferences.max_offcuts`."""

    materials: tuple[MaterialLots, ...]
    periods: int
    terms: LotTerms
    rules: Rules
    preferences: Preferences

    @property
    def capped(self) -> bool:
        return self.terms.saw_hours is not None or self.terms.storage is not None or bool(self.preferences.max_offcuts)

    @property
    def cutting_cost(self) -> float:
        """The same in every plan."""
        return self.terms.cut_cost * math.fsum(float(lots.part_area @ lots.job.demand) for lots in self.materials)


@dataclass(frozen=True)
class LotSolution:
    """Patterns by period, each at its period's price, and a bound on the cost of boards plus holding.

    A leaf of kind "offcut" is stored, and pays holding until a pattern on its `stored_board` is cut or the plan ends.
    """

    patterns: Sequence[Sequence[Pattern]]
    bound: float = 0.0
    notes: tuple[str, ...] = ()


def make_lot_job(
    demands: Sequence[DemandLike], boards: Sequence[Board], rules: Rules, preferences: Preferences, terms: LotTerms
) -> LotJob:
    periods = max((line.period for line in demands), default=0)
    materials = split_by_material((line.part for line in demands), boards)
    if (cells := periods * sum(len(m.parts) + len(m.boards) for m in materials)) > MOST_CELLS:
        raise InputError(f"periods times kinds of part and board come to {cells:,}, above the limit of {MOST_CELLS:,}")
    lots = []
    for material in materials:
        require_fit(material, rules)
        due = np.zeros((periods, len(material.parts)), np.int64)
        offers = list(zip(material.boards, material.costs, strict=True))
        price = np.array([[terms.price_in(period + 1, *offer) for offer in offers] for period in range(periods)])
        lots.append(MaterialLots(make_job(material, rules, preferences), due, due.copy(), price))
    places = {part_key(part): (each, index) for each in lots for index, part in enumerate(each.job.material.parts)}
    for line in demands:
        each, index = places[part_key(line.part)]
        each.due[line.period - 1, index] += line.part.quantity
        each.released[line.release - 1, index] += line.part.quantity
    return LotJob(tuple(lots), periods, terms, rules, preferences)


def by_material(job: LotJob) -> list[LotJob]:
    """The independent problems in this one."""
    return [job] if job.capped else [replace(job, materials=(lots,)) for lots in job.materials]
