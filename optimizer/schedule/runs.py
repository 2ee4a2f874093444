"""What the scheduler is given, and what it answers."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass, field

from optimizer.core.result import Status
from optimizer.core.saw import Saw
from optimizer.core.sizes import amount, whole_number
from optimizer.core.tree import Pattern

LONGEST = 1e9  # seconds, about thirty years
TOP_PRIORITY = 1_000
MOST_SAWS = 100


@dataclass(frozen=True)
class PatternRun:
    """All the boards of one pattern, cut on one saw without a break.

    `due` is in seconds from the start, and each second late counts `priority` times.
    `after` lists the runs, by their place in the list, that must end before this one is set up.
    """

    pattern: Pattern
    _: KW_ONLY
    due: float | None = None
    priority: int = 1
    after: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        if self.due is not None:
            object.__setattr__(self, "due", amount(self.due, "a run's due time", most=LONGEST))
        whole_number(self.priority, "a run's priority", least=1, most=TOP_PRIORITY)
        object.__setattr__(self, "after", tuple(whole_number(place, "a run's predecessor") for place in self.after))


@dataclass(frozen=True)
class Slot:
    """A run on a saw. From `start` to `end` the saw is set up, cuts `books` books and waits for `moves` stack moves."""

    index: int  # the run's place in the list that was scheduled
    run: PatternRun
    start: float
    end: float
    setup: float
    books: int
    moves: int
    open_stacks: int

    @property
    def late(self) -> float:
        return 0.0 if self.run.due is None else max(0.0, self.end - self.run.due)


@dataclass(frozen=True)
class Schedule:
    """Each saw's slots in cutting order, by the saw's name. Times are seconds of working time from the start."""

    saws: tuple[Saw, ...]
    slots: dict[str, tuple[Slot, ...]]
    _: KW_ONLY
    status: Status = "feasible"
    method: str = "auto"
    seconds: float = field(default=0.0, compare=False)

    @property
    def lateness(self) -> float:
        """Seconds late, weighted by priority."""
        return math.fsum(slot.run.priority * slot.late for slots in self.slots.values() for slot in slots)

    @property
    def stack_moves(self) -> int:
        return sum(slot.moves for slots in self.slots.values() for slot in slots)

    @property
    def finish(self) -> float:
        return max((slots[-1].end for slots in self.slots.values() if slots), default=0.0)
