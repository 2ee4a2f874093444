"""One random stream for each source, so that two scenarios with one seed meet the same orders and breakdowns."""

from __future__ import annotations

import hashlib

import numpy as np


def stream(seed: int, *source: str | int) -> np.random.Generator:
    """The same numbers for the same seed and source, whatever else is drawn."""
    digest = hashlib.sha256(repr(source).encode("utf-8")).digest()
    return np.random.default_rng([seed, int.from_bytes(digest[:16])])
