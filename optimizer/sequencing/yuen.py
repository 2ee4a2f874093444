"""Yuen's third rule for ordering patterns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence

import numpy as np


def yuen_order(rows: Sequence[Collection[Hashable]]) -> list[int]:
    """Cut next the pattern with most open stacks less stacks to open; on a tie, the one that opens fewest."""
    unopened = defaultdict(list)
    for place, row in enumerate(rows):
        for stack in row:
            unopened[stack].append(place)
    scale = len(unopened) + 1.0  # one point of the rule outweighs any tie-break
    merit = np.array([-(scale + 1) * len(row) for row in rows])
    order = []
    for _ in rows:
        order.append(best := int(merit.argmax()))
        merit[best] = -np.inf
        for stack in rows[best]:
            if stack in unopened:
                merit[unopened.pop(stack)] += 2 * scale + 1
    return order
