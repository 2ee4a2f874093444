"""`sequence`: the order in which to cut patterns that are already made."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from optimizer.api.methods import Method, Options, choose
from optimizer.api.question import answer
from optimizer.core import limits
from optimizer.core.budget import Budget, Meter
from optimizer.core.errors import InputError
from optimizer.core.result import Status
from optimizer.core.stacks import open_stacks

METHODS = {
    "auto": Method("optimizer.sequencing.auto:solve_order", "Beam search, with a proof by branch and bound"),
    "yuen": Method("optimizer.sequencing.auto:solve_by_yuen", "Yuen's third rule: the best match to the open stacks"),
}


@dataclass(frozen=True)
class CuttingOrder:
    """Patterns in cutting order, the stacks that each feeds, and a bound on what any order can reach."""

    order: tuple[str, ...]
    stacks: tuple[frozenset[str], ...]
    max_open_stacks: int
    bound: int
    method: str = "auto"
    seconds: float = field(default=0.0, compare=False)

    @property
    def open_stacks(self) -> list[set[str]]:
        """The stacks open while each pattern is cut."""
        return open_stacks(self.stacks)

    @property
    def status(self) -> Status:
        return "optimal" if self.max_open_stacks == self.bound else "feasible"


def sequence(
    patterns: Mapping[str, Iterable[str]],
    *,
    method: str = "auto",
    options: Options | None = None,
    budget: Budget | None = None,
) -> CuttingOrder:
    """Order patterns for the fewest open stacks. `patterns` maps each name to the stacks that it feeds."""
    solve = choose(METHODS, method, options)
    names, rows = list(patterns), [_stacks_of(name, stacks) for name, stacks in patterns.items()]
    stacks = len(set().union(*rows))
    for what, count, most in (("patterns", len(rows), limits.PATTERNS), ("stacks", stacks, limits.STACKS)):
        if count > most:
            raise InputError(f"there are {count:,} {what} to sequence, more than the limit of {most:,}")

    def ordered(meter: Meter) -> CuttingOrder:
        order, peak, bound = solve(rows, meter.share(0.97))
        return CuttingOrder(tuple(names[place] for place in order), tuple(rows[place] for place in order), peak, bound)

    return answer(ordered, lambda result: _faults(result, names), method, budget)


def _faults(result: CuttingOrder, names: Iterable[str]) -> Iterator[str]:
    if Counter(result.order) != Counter(names):
        yield "the patterns are not each cut once"
    if not result.bound <= result.max_open_stacks == max(map(len, result.open_stacks), default=0):
        yield "the count of open stacks is wrong, or better than its bound"


def _stacks_of(name: str, stacks: Iterable[str]) -> frozenset[str]:
    if isinstance(stacks, str):
        raise InputError(f"pattern '{name}' needs a list of stacks, not the single text {stacks!r}")
    return frozenset(stacks)
