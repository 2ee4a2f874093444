"""The scheduling problem as the solvers see it, in whole milliseconds."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optimizer.core.compiled import Ints
from optimizer.core.domain import Preferences
from optimizer.core.errors import InputError
from optimizer.core.saw import Saw, material_of, workload
from optimizer.core.stacks import stacks_fed
from optimizer.core.tree import Pattern
from optimizer.schedule.runs import LONGEST, PatternRun
from optimizer.schedule.stations import NEVER, Stacks, flattened, number_stacks

TICKS = 1000  # in a second
NO_DUE = 2**50
NOTHING = -1  # the material and tree of a saw that is not set up


class Tables(NamedTuple):
    """The times and limits that the kernels read.

    A saw's set-up is `setup[saw, 0]` on a change of `tree`, and `setup[saw, 1]` more on a change of `material`.
    """

    cutting: Ints  # [run, saw]; 0 where the saw cannot take the board
    books: Ints  # [run, saw]
    material: Ints  # by run, then by saw: what it is set for at the start
    tree: Ints  # likewise; equal trees of different materials have different numbers
    due: Ints
    priority: Ints
    after_starts: Ints  # run r follows `after[after_starts[r]:after_starts[r + 1]]`
    after: Ints
    setup: Ints
    move: Ints  # by saw
    stations: Ints
    ready: Ints
    stack_limit: int


class Score(NamedTuple):
    """How good an assignment is.

    Compared in this order. Only a score without `excess`, the stacks open beyond the limit, is a schedule's.
    """

    excess: float
    lateness: float
    moves: float
    finish: float


class Assignment(NamedTuple):
    """A saw for each run, and an order.

    Each saw cuts its runs in the order of one list, in which every run follows its predecessors.
    """

    order: Ints
    saw_of: Ints
    score: Score


@dataclass(frozen=True, eq=False)
class Problem:
    """The runs and the saws, with their tables."""

    runs: Sequence[PatternRun]
    saws: Sequence[Saw]
    unit: str
    preferences: Preferences
    ready: Mapping[str, float]
    set_for: Mapping[str, Pattern | None]

    @cached_property
    def rows(self) -> list[set[str]]:
        """The stacks that each run feeds."""
        return [set(stacks_fed(run.pattern, self.preferences.stacks_by)) for run in self.runs]

    @cached_property
    def stacks(self) -> Stacks:
        return number_stacks(self.rows)

    @cached_property
    def cutting(self) -> list[list[tuple[float, int]]]:
        """[run][saw]: the seconds and the books, which are zero where the saw cannot take the board."""
        table = []
        for run in self.runs:
            work = workload(run.pattern, self.unit)
            able = [saw.can_cut(run.pattern, self.unit) for saw in self.saws]
            cycles = [
                saw.cycles(run.pattern, self.unit, work) if can else []
                for saw, can in zip(self.saws, able, strict=True)
            ]
            table.append([(c[0].seconds * (len(c) - 1) + c[-1].seconds, len(c)) if c else (0.0, 0) for c in cycles])
        return table

    @cached_property
    def tables(self) -> Tables:
        seconds = np.array([[time for time, _ in row] for row in self.cutting])
        books = np.array([[count for _, count in row] for row in self.cutting], np.int64)
        if seconds.max(axis=1).sum() > LONGEST:
            raise InputError(f"the runs would take more than {LONGEST:,.0f} seconds; check the saws' speeds and times")
        patterns = [*(run.pattern for run in self.runs), *(self.set_for.get(saw.name) for saw in self.saws)]
        after_starts, after = flattened([run.after for run in self.runs])
        return Tables(
            np.maximum(_ticks(seconds), books > 0),
            books,
            _numbered([pattern and material_of(pattern) for pattern in patterns]),
            _numbered([pattern and (material_of(pattern), pattern.setting) for pattern in patterns]),
            np.array([NO_DUE if run.due is None else round(run.due * TICKS) for run in self.runs], np.int64),
            np.array([run.priority for run in self.runs], np.int64),
            after_starts,
            after,
            _ticks([(saw.pattern_setup_time, saw.material_setup_time) for saw in self.saws]),
            _ticks([saw.move_time for saw in self.saws]),
            np.array([saw.stations for saw in self.saws], np.int64),
            _ticks([self.ready.get(saw.name, 0.0) for saw in self.saws]),
            self.preferences.max_stacks or NEVER,
        )


def _ticks(seconds: object) -> Ints:
    return np.rint(np.asarray(seconds, np.float64) * TICKS).astype(np.int64)


def _numbered(keys: Sequence[Hashable]) -> Ints:
    numbers: dict[Hashable, int] = {None: NOTHING}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)
