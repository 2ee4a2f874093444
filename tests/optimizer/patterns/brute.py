"""The slow, obvious twin of every single-board method: all that can be cut from each rectangle, cut by cut."""

import random
from functools import cache

from optimizer import Board, Part, Rules

RULE_SETS = [
    {"stages": None},
    *(
        {"stages": stages, "exact": exact, "first_cut": first_cut}
        for stages in (2, 3, 4)
        for exact in (False, True)
        for first_cut in ("rip", "cross", "any")
    ),
]


def cuttable(parts, board, rules):
    """Every vector of counts that one board can give. For whole sizes, no kerf and no trim."""
    nothing = frozenset({(0,) * len(parts)})
    shapes = [
        (shape, tuple(int(k == place) for k in range(len(parts))))
        for place, part in enumerate(parts)
        for shape in {(part.length, part.width), *[(part.width, part.length)] * part.rotate}
    ]

    def together(ones, others):
        sums = {tuple(a + b for a, b in zip(one, other, strict=True)) for one in ones for other in others}
        return {counts for counts in sums if all(n <= p.quantity for n, p in zip(counts, parts, strict=True))}

    def single(size, flush_axis=None):
        return nothing | {
            counts
            for shape, counts in shapes
            if shape[0] <= size[0]
            and shape[1] <= size[1]
            and (flush_axis is None or shape[flush_axis] == size[flush_axis])
        }

    def sized(size, axis, extent):
        return (extent, size[1]) if axis == 0 else (size[0], extent)

    @cache
    def free(size):
        found = set(single(size))
        for axis in (0, 1):
            for cut in range(1, size[axis] // 2 + 1):
                found |= together(free(sized(size, axis, cut)), free(sized(size, axis, size[axis] - cut)))
        return found

    @cache
    def staged(size, axis, stages):
        if not stages:
            return single(size, axis if rules.exact else None)
        found = set(nothing)
        for cut in range(1, size[axis] + 1):
            strip = staged(sized(size, axis, cut), 1 - axis, stages - 1)
            found |= together(strip, staged(sized(size, axis, size[axis] - cut), axis, stages))
        return found

    size = (int(board.length), int(board.width))
    axes = {"rip": [1], "cross": [0], "any": [0, 1]}[rules.first_cut]
    return set().union(*(staged(size, axis, rules.stages) for axis in axes)) if rules.stages else free(size)


def optimum(parts, board, rules, most_kinds=None):
    found = cuttable(parts, board, rules)
    values = [float(part.area) if part.value is None else part.value for part in parts]
    allowed = (counts for counts in found if most_kinds is None or sum(map(bool, counts)) <= most_kinds)
    return max(sum(n * value for n, value in zip(counts, values, strict=True)) for counts in allowed)


def tiny_case(seed):
    draw = random.Random(seed)
    length, width, valued = draw.randint(6, 12), draw.randint(6, 11), draw.random() < 0.5
    parts = [
        Part(
            f"p{k}",
            draw.randint(2, length * 2 // 3),
            draw.randint(2, width * 2 // 3),
            draw.randint(1, 3),
            rotate=draw.random() < 0.4,
            value=draw.randint(1, 40) if valued else None,
        )
        for k in range(draw.randint(2, 5))
    ]
    return (
        parts,
        Board("board", length, width),
        Rules(**(RULE_SETS[seed // 3 % len(RULE_SETS)] if seed % 3 else RULE_SETS[0])),
    )
