"""What a slot tree's leftovers and cuts are worth, for choosing between plans of equal board cost."""

from __future__ import annotations

from optimizer.core.compiled import Floats, Ints, hot
from optimizer.engine.kernels.slots import AXIS, END, HEAD, PARENT, PART, ROOT, SIZE

# Entries of `prices`: the least sides of an offcut, then what its area and a length of cut count for.
SHORT, LONG, OFFCUT, CUT = 0, 1, 2, 3


@hot
def leftover_worth(tree: Ints, prices: Floats) -> float:
    """In units of area. Squares reward one large leftover over several small ones."""
    board_area = float(tree[HEAD, SIZE] * tree[HEAD, SIZE + 1])
    worth = 0.0
    for node in range(ROOT, tree[HEAD, END]):
        along, parent = tree[node, AXIS], tree[node, PARENT]
        extent = tree[HEAD if node == ROOT or parent == ROOT else parent, SIZE + along]
        across = tree[HEAD if node == ROOT else node, SIZE + 1 - along]
        rest = extent - tree[node, SIZE + along]
        area = float(rest * across)
        worth += area * area / board_area
        if min(rest, across) >= prices[SHORT] and max(rest, across) >= prices[LONG]:
            worth += prices[OFFCUT] * area
        # Each node takes one cut to free, but the last in a group that leaves no rest.
        worth -= prices[CUT] * ((extent if node > ROOT else 0) - (across if rest == 0 and tree[node, PART] < 0 else 0))
    return worth
