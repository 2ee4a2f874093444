"""Means with 95% intervals by Student's t, and differences paired by seed."""

from __future__ import annotations

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

CONFIDENCE = 0.95
# Two runs may add the same amounts in another order. What that leaves is no difference.
_ROUNDING = 1e-10


@dataclass(frozen=True)
class Estimate:
    """A mean and its 95% interval. One run of a random scenario gives no interval: `low` and `high` are None."""

    mean: float
    low: float | None
    high: float | None

    @property
    def significant(self) -> bool:
        """Whether the interval leaves out zero."""
        return self.low is not None and self.high is not None and (self.low > 0 or self.high < 0)


def estimate(values: Sequence[float], *, exact: bool = False) -> Estimate:
    """`exact` says that no chance is involved, so that one value is the whole truth."""
    mean = float(statistics.mean(values))
    if exact:
        return Estimate(mean, mean, mean)
    if len(values) < 2:
        return Estimate(mean, None, None)
    from scipy.special import stdtrit

    quantile = float(stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2))
    half = quantile * statistics.stdev(values) / math.sqrt(len(values))
    return Estimate(mean, mean - half, mean + half)


def paired_difference(values: Sequence[float], baseline: Sequence[float], *, exact: bool = False) -> Estimate:
    """Runs with one seed met the same luck, which cancels in their difference."""
    pairs = zip(values, baseline, strict=True)
    return estimate([0.0 if math.isclose(a, b, rel_tol=_ROUNDING) else a - b for a, b in pairs], exact=exact)
