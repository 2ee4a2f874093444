"""Tiny jobs with a set number of stages and an unlimited supply of boards."""

import random

from optimizer import Board, Part, Rules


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
