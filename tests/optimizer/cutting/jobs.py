"""Seeded jobs, and the least cost of a tiny one by brute force."""

import math
import random
from decimal import Decimal
from functools import cache, partial

from optimizer import Board, Part, Preferences, Rules
from optimizer.core.job import make_job
from optimizer.core.materials import split_by_material
from tests.optimizer.patterns.brute import RULE_SETS, cuttable


def job_of(parts, boards, rules, preferences=None):
    return make_job(split_by_material(parts, boards)[0], rules, preferences)


def least_cost_table(parts, boards, rules):
    """A function from a quantity of each part, up to its own, to the least cost of boards."""
    patterns = [[counts for counts in cuttable(parts, board, rules) if any(counts)] for board in boards]

    @cache
    def cheapest(left, stock):
        if not any(left):
            return 0
        first = next(place for place, wanted in enumerate(left) if wanted)
        options = [
            board.cost
            + cheapest(
                tuple(a - b for a, b in zip(left, counts, strict=True)),
                tuple(held - (other == kind) for other, held in enumerate(stock)),
            )
            for kind, board in enumerate(boards)
            if stock[kind]
            for counts in patterns[kind]
            if counts[first] and all(b <= a for a, b in zip(left, counts, strict=True))
        ]
        return min(options, default=math.inf)

    stock = tuple(math.inf if board.quantity is None else board.quantity for board in boards)
    return partial(cheapest, stock=stock)


def least_cost(parts, boards, rules):
    return least_cost_table(parts, boards, rules)(tuple(part.quantity for part in parts))


def tiny_job(seed):
    draw = random.Random(seed)
    boards = [
        Board(
            f"b{k}", draw.randint(7, 11), draw.randint(7, 10), draw.choice([None, None, 1, 2]), cost=draw.randint(3, 9)
        )
        for k in range(draw.choice([1, 1, 2, 3]))
    ]
    parts = [
        Part(f"p{k}", draw.randint(2, 7), draw.randint(2, 7), draw.randint(1, 3), rotate=draw.random() < 0.4)
        for k in range(draw.randint(2, 4))
    ]
    return parts, boards, Rules(**RULE_SETS[seed % len(RULE_SETS)])


def shop_job(seed):
    """Odd sizes, several materials, offcuts in stock, and every kind of preference."""
    draw = random.Random(seed)
    grid = draw.choice([Decimal(1), Decimal(10), Decimal("0.1"), Decimal("0.125")])
    materials = draw.choice([[""], ["MDF"], ["MDF", "oak"]])

    def size(least, most):
        return grid * draw.randint(int(least / grid), int(most / grid))

    sides = [size(60, 900) for _ in range(8)]
    parts = [
        Part(
            f"p{draw.randint(0, 14)}",
            draw.choice(sides),
            draw.choice(sides),
            draw.choice([1, 1, 2, 4, 9, 60]),
            material=draw.choice(materials),
            rotate=draw.random() < 0.5,
            order=f"o{draw.randint(1, 4)}",
        )
        for _ in range(draw.randint(1, 14))
    ]
    boards = [Board(f"full {name}", size(1500, 2800), size(1000, 2100), cost=50, material=name) for name in materials]
    for k in range(draw.randint(0, 4)):
        offcut, name = draw.random() < 0.6, draw.choice(materials)
        cost = draw.choice([None, 12.5])
        boards.append(
            Board(f"s{k}", size(20, 1500), size(20, 1000), draw.randint(0, 3), cost=cost, material=name, offcut=offcut)
        )
    rules = Rules(kerf=draw.choice([0, 3, "4.4"]), trim=draw.choice([0, 10, "7.5"]), **draw.choice(RULE_SETS))
    wishes = {
        "max_stacks": draw.randint(1, 5),
        "stacks_by": "order",
        "keep_offcuts": (400, 200),
        "offcut_price": 5,
        "max_offcuts": draw.randint(0, 3),
        "offcuts_first": True,
        "pattern_cost": draw.choice([1, 120]),
        "metre_cost": 0.2,
        "overs": 10,
    }
    return parts, boards, rules, Preferences(**{key: wish for key, wish in wishes.items() if draw.random() < 0.25})


def furniture_job(seed, types=20, most=30):
    draw = random.Random(seed)
    parts = [
        Part(f"p{k}", draw.randint(200, 1400), draw.randint(100, 700), draw.randint(1, most), rotate=k % 2 == 0)
        for k in range(types)
    ]
    return parts, [Board("MDF", 2750, 1830, cost=40)], Rules(kerf=4, trim=10)
