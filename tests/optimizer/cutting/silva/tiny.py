"""Tiny jobs, and their least cost by trying every split of the parts among boards."""

import math
import random
from dataclasses import replace
from functools import cache
from itertools import product

from optimizer import Board, Part, Rules
from tests.optimizer.patterns.brute import optimum


def tiny_job(seed, stages=2):
    draw = random.Random(seed)
    parts = [
        Part(f"p{k}", draw.randint(2, 6), draw.randint(2, 6), draw.randint(1, 3), rotate=draw.random() < 0.3)
        for k in range(3)
    ]
    boards = [Board("large", draw.randint(7, 9), draw.randint(6, 8), cost=10)]
    if seed % 3 == 0:
        boards.append(Board("small", 6, draw.randint(4, 6), cost=draw.randint(4, 8)))
    return parts, boards, Rules(stages=stages, exact=seed % 2 == 0, first_cut=draw.choice(["rip", "cross", "any"]))


def least_cost_table(parts, boards, rules):
    """A function from the quantity of each part to the least cost of boards, whose supply is unlimited."""

    @cache
    def one_board(counts):
        held = [replace(part, quantity=n, value=1) for part, n in zip(parts, counts, strict=True) if n]
        area = sum(part.area * part.quantity for part in held)
        fitting = (b.cost for b in boards if area <= b.area and optimum(held, b, rules) == sum(counts))
        return min(fitting, default=math.inf)

    @cache
    def least(counts):
        if not any(counts):
            return 0
        firsts = (first for first in product(*(range(n + 1) for n in counts)) if any(first))
        return min(one_board(x) + least(tuple(n - m for n, m in zip(counts, x, strict=True))) for x in firsts)

    return least


def least_cost(parts, boards, rules):
    return least_cost_table(parts, boards, rules)(tuple(part.quantity for part in parts))
