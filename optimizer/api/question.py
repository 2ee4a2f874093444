"""The one way in. Every public function takes the same five steps:

check      refuse bad input, and choose the method from the question's table       the public function
scale      turn the user's sizes into the whole numbers that solvers see           `solve`
solve      run the method, on the share of the meter that `work.for_search` leaves  `solve`
assemble   turn its answer back into the user's terms                              `solve`
verify     look for faults, sharing no logic with the solvers                      `faults`
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from optimizer.core.budget import Budget, Meter
from optimizer.core.verify import require_sound

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Answer = TypeVar("Answer", bound="DataclassInstance")


def answer(
    solve: Callable[[Meter], Answer], faults: Callable[[Answer], Iterable[str]], method: str, budget: Budget | None
) -> Answer:
    """The verified answer, with the name of its method and the seconds that it took."""
    meter = Meter(budget or Budget())
    result = solve(meter)
    require_sound(faults(result))
    return replace(result, method=method, seconds=meter.seconds)
