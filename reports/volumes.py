"""How a large plan's paper is divided into folders: by batch, and then into runs of patterns."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from optimizer import Plan
from optimizer.core.identity import folded

MOST_PATTERNS = 250  # in one report


class Volume(NamedTuple):
    """Patterns, by their numbers, whose paper lies in one folder. `batch` is 0 unless they are a whole batch."""

    folder: str
    name: str
    patterns: range
    batch: int = 0


def volumes(plan: Plan, within: Volume | None) -> list[Volume]:
    """The folders in the plan's own, or in a volume's. There are none where the paper is small enough."""
    if within is None and len(plan.batches) > 1:
        digits = max(2, len(str(len(plan.batches))))
        return [Volume(f"batch-{b.number:0{digits}}", f"Batch {b.number}", b.patterns, b.number) for b in plan.batches]
    numbers = within.patterns if within else range(1, len(plan.patterns) + 1)
    if len(numbers) <= MOST_PATTERNS:
        return []
    digits = len(str(len(plan.patterns)))
    return [
        Volume(f"patterns-{run[0]:0{digits}}-{run[-1]:0{digits}}", f"Patterns {run[0]}–{run[-1]}", run)
        for run in _runs(plan, numbers)
    ]


def _runs(plan: Plan, numbers: range) -> Iterator[range]:
    """Of about one length. Each ends with a material, if one ends near."""

    def material(number: int) -> object:
        return folded(plan.patterns[number - 1].material), plan.patterns[number - 1].thickness

    while len(numbers) > MOST_PATTERNS:
        even = len(numbers) // (len(numbers) // MOST_PATTERNS + 1)
        changes = (n for n in range(2 * even // 3, MOST_PATTERNS) if material(numbers[n]) != material(numbers[n - 1]))
        length = min(changes, key=lambda change: abs(change - even), default=even)
        yield numbers[:length]
        numbers = numbers[length:]
    yield numbers
