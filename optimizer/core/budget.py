"""How long a solve may take: a deadline, or a count of work for answers that repeat."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace

from optimizer.core import limits
from optimizer.core.clock import CLOCK
from optimizer.core.sizes import amount, whole_number


@dataclass(frozen=True)
class Progress:
    """The share of the budget that is used, and what the solver is doing."""

    done: float
    message: str


@dataclass(frozen=True)
class Budget:
    """Stop after `time_limit` seconds or, without one, after `effort` units of counted work.

    A unit is about a second on a desktop processor, and the same input, effort and `seed` give the same answer.
    Once `cancelled` returns true the solver returns its best. Both callbacks may be called from any thread.
    """

    _: KW_ONLY
    time_limit: float | None = None
    effort: float = 3.0
    seed: int = 0
    cancelled: Callable[[], bool] | None = field(default=None, compare=False)
    on_progress: Callable[[Progress], None] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            amount(self.time_limit, "the time limit", most=limits.SECONDS, may_be_zero=False)
        amount(self.effort, "the effort", most=limits.SECONDS, may_be_zero=False)
        whole_number(self.seed, "the seed", most=2**63 - 1)


class Meter:
    """A budget being spent. Amounts are seconds: real ones under a time limit, else those that solvers `spend`.

    Solvers estimate their work from counts (iterations, cells, pivots), never from the clock.
    """

    def __init__(self, budget: Budget, allowance: float | None = None, parent: Meter | None = None) -> None:
        self.budget = budget
        self.timed = budget.time_limit is not None
        self.allowance = (budget.time_limit or budget.effort) if allowance is None else allowance
        self._parent = parent
        self._root: Meter = parent._root if parent else self
        self._start = CLOCK.now()
        self._work = 0.0

    @property
    def seed(self) -> int:
        return self.budget.seed

    @property
    def seconds(self) -> float:
        """Real time since the start, for the summary only."""
        return CLOCK.now() - self._start

    @property
    def used(self) -> float:
        return self.seconds if self.timed else self._work

    @property
    def cancelled(self) -> bool:
        return self.budget.cancelled is not None and self.budget.cancelled()

    @property
    def remaining(self) -> float:
        return 0.0 if self.cancelled else max(0.0, self.allowance - self.used)

    @property
    def exhausted(self) -> bool:
        return self.remaining <= 0

    def spend(self, work: float) -> None:
        self._work += work
        if self._parent:
            self._parent.spend(work)

    def share(self, fraction: float = 1.0, *, at_most: float = limits.SECONDS) -> Meter:
        """A meter for one step, with a fraction of what is left. Its work counts here too."""
        return Meter(self.budget, min(fraction * self.remaining, at_most), self)

    def unlimited(self) -> Meter:
        """For a step that must be finished. It ends only if the user cancels, and its work counts here too."""
        return Meter(self.budget, limits.SECONDS, self)

    def quiet(self) -> Meter:
        """All that is left, for a solver whose progress messages would mean nothing to this user."""
        return Meter(replace(self.budget, on_progress=None), self.remaining, self)

    def parallel(self) -> Meter:
        """All that is left, for another thread: its work is not counted here, so no race can change an answer."""
        meter = Meter(self.budget, self.remaining)
        meter._root = self._root
        return meter

    def counted(self, allowance: float) -> Meter:
        """For another thread, and for work that pauses: it counts only its own work, and ends at this deadline too."""
        cancelled = (lambda: self.exhausted) if self.timed else self.budget.cancelled
        return Meter(replace(self.budget, time_limit=None, cancelled=cancelled, on_progress=None), allowance)

    def report(self, message: str) -> None:
        if self.budget.on_progress:
            self.budget.on_progress(Progress(min(1.0, self._root.used / self._root.allowance), message))
