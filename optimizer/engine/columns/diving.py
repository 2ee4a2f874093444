"""Diving: cut some of the LP's answer as whole boards, solve the LP again on what is left, and so on down."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from typing import TypeVar, cast

import numpy as np

from optimizer.core.budget import Meter
from optimizer.core.job import Run
from optimizer.engine.columns.generation import Pricing, generate
from optimizer.engine.columns.master import JobMaster, Master
from optimizer.engine.lp import WHOLE
from optimizer.engine.remainder import Remainder

AnyMaster = TypeVar("AnyMaster", bound=Master)


def dive(
    master: AnyMaster,
    rounding: Callable[[AnyMaster], list[Run]],
    pricing: Pricing,
    meter: Meter,
    rounds: float = math.inf,
    share: float = 1.0,
) -> Generator[None, None, list[Run]]:
    """From a solved master, until `rounding` chooses nothing or the meter runs out. The runs may leave some demand.

    After each step the master is priced for so many `rounds`, within a `share` of what is left of the meter.
    """
    runs: list[Run] = []
    while chosen := rounding(master):
        runs += chosen
        if meter.exhausted:
            break
        master = cast(AnyMaster, master.after(chosen))
        if not (yield from generate(master, pricing, meter.share(share), rounds)):
            break
    return runs


def round_down(master: JobMaster, random: np.random.Generator | None = None, share: float = 0.0) -> list[Run]:
    """The whole part of every pattern. If none has one, single boards of the most used: a `share` of all, or one."""
    used = master.bucket.runs
    rest = Remainder(master.job, ((layout, math.floor(use + WHOLE)) for layout, use in used))
    if not rest.runs:
        wanted = share * sum(use for _, use in used)
        for layout, _ in sorted(used, key=lambda run: -run[1] * random.uniform(0.6, 1)) if random else used:
            rest.take(layout, min(1, rest.repeats(layout)) if rest.runs else 1)
            if rest.runs and len(rest.runs) >= wanted:
                break
    return rest.runs


def round_up(master: JobMaster) -> list[Run]:
    """Every pattern in use, as far as the stock goes."""
    return Remainder(master.job, ((layout, math.ceil(use - WHOLE)) for layout, use in master.bucket.runs)).runs
