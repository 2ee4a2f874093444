"""What each kind of work costs, in seconds on a desktop processor.

Under an effort, solvers charge their meter from this table and never read the clock, which is what makes runs repeat.
`python -m benchmarks.work_costs` fits the table to the machine that it runs on.
"""

from __future__ import annotations

from operator import mul

SLICE = 0.01  # seconds that a kernel may run between two looks at the meter


class Cost:
    """So much for a call, and so much for each thing that it counts. A call gives the counts in the same order."""

    def __init__(self, call: float = 0.0, /, **each: float) -> None:
        self.call, self.each = call, each

    def __call__(self, *counts: float) -> float:
        return float(sum(map(mul, self.each.values(), counts), self.call))

    def affords(self, seconds: float) -> int:
        """How many of the first thing fit in the seconds."""
        return int(seconds / next(iter(self.each.values())))


# Linear and integer programs
LP_SOLVE = Cost(2e-4, columns=2e-6, pivots=5e-6, pivot_columns=3e-8, pivot_rows_squared=1.2e-9)
LP_CHANGE = Cost(patterns=3e-5)

# Patterns
RECURSION = Cost(5e-5, blocks=2e-8, cells=1e-9)
BOARD_SEARCH_SETUP = Cost(6e-5, ranks=5e-8)
BOARD_SEARCH = Cost(2e-5, nodes=5.5e-9)
SHELVES = Cost(runs=1e-4)
FIRST_PLAN = Cost(3e-4, parts=1e-5)
STRIP_PASS = Cost(4e-5, cells=1.3e-10, runs=2e-6)
PACKER_SETUP = Cost(3e-4, runs=1e-5)
PACKER = Cost(2e-5, nodes=5.5e-9)

# Lot sizing
WINDOW_SETUP = Cost(5e-4, rows=5e-5)

# Stacks
NEXT_BOARD = Cost(4e-5, parts=1e-8)
SCHEDULE_TRIAL = Cost(1e-4, patterns=1e-5)
