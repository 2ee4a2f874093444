"""Small scheduling cases, and a slow, obvious scheduler to compare with."""

import itertools
import random
from decimal import Decimal

from optimizer import Board, Part, Pattern, PatternRun, Piece, Saw
from optimizer.core.stacks import open_stacks


def row_of(names, count=1, material="MDF", length=2000, thickness=18):
    """A board cut across into one 100 mm part for each name."""
    zero, side, width = Decimal(0), Decimal(100), Decimal(1000)
    pieces = [Piece(side * n, zero, side, width, "part", part=Part(name, side, width)) for n, name in enumerate(names)]
    pieces.append(Piece(side * len(names), zero, length - side * len(names), width, "waste"))
    tree = Piece(zero, zero, Decimal(length), width, "cross", tuple(pieces))
    return Pattern(Board(material, length, width), tree, count, material, Decimal(thickness))


def random_case(seed, runs, saws, names="abcdef"):
    rng = random.Random(seed)
    made = [
        PatternRun(
            row_of(
                rng.sample(names, rng.randint(1, 3)), rng.randint(1, 9), rng.choice("AAB"), rng.choice([2000, 3000])
            ),
            due=rng.choice([None, rng.randint(200, 400 * runs)]) if seed % 3 else None,
            priority=rng.randint(1, 3),
            after=(rng.randrange(index),) if index and rng.random() < 0.25 else (),
        )
        for index in range(runs)
    ]
    shop = [
        Saw(
            f"saw {number}",
            cut_speed=rng.choice([10, 25, 50]),
            book_height=rng.choice([40, 80]),
            stations=rng.randint(1, 4),
            max_length=rng.choice([None, 2500]) if number else None,
        )
        for number in range(saws)
    ]
    return made, shop


def stacks_of(pattern):
    return {part.name for part in pattern.yields}


def moves_by_hand(rows, books, stations):
    standing, moves = set(), []
    for place, row in enumerate(rows):
        ahead = {s: next((p for p in range(place + 1, len(rows)) if s in rows[p]), len(rows)) for s in standing | row}
        moves.append(max(0, len(standing | row) - stations) + (books[place] - 1) * max(0, len(row) - stations))
        others = sorted(standing - row, key=ahead.get)[: max(0, stations - len(row))]
        standing = {s for s in sorted([*row, *others], key=ahead.get)[:stations] if ahead[s] < len(rows)}
    return moves


def brute_force(runs, saws, limit=None, ready=None):
    """The least (lateness, moves, finish) over every order and choice of saws; None if there is no schedule."""
    able = [[saw for saw in saws if saw.can_cut(run.pattern)] for run in runs]
    cycles = {(index, saw): saw.cycles(run.pattern) for index, run in enumerate(runs) for saw in able[index]}
    orders = [
        order
        for order in itertools.permutations(range(len(runs)))
        if all(set(runs[index].after) <= set(order[:place]) for place, index in enumerate(order))
    ]
    scores = (
        _score(runs, order, saw_of, cycles, limit, ready or {})
        for order in orders
        for saw_of in itertools.product(*able)
    )
    return min(filter(None, scores), default=None)


def _score(runs, order, saw_of, cycles, limit, ready):
    moves = {}
    for saw in set(saw_of):
        queue = [index for index in order if saw_of[index] is saw]
        rows = [stacks_of(runs[index].pattern) for index in queue]
        if limit and max(map(len, open_stacks(rows))) > limit:
            return None
        moves.update(zip(queue, moves_by_hand(rows, [len(cycles[i, saw]) for i in queue], saw.stations), strict=True))
    free, last, ends = dict(ready), {}, {}
    for index in order:
        run, saw = runs[index], saw_of[index]
        start = max([free.get(saw.name, 0), *(ends[earlier] for earlier in run.after)])
        busy = saw.setup_time(last.get(saw.name), run.pattern) + sum(cycle.seconds for cycle in cycles[index, saw])
        free[saw.name] = ends[index] = start + busy + moves[index] * saw.move_time
        last[saw.name] = run.pattern
    late = sum(run.priority * max(0, ends[i] - run.due) for i, run in enumerate(runs) if run.due is not None)
    return round(late, 3), sum(moves.values()), round(max(ends.values()), 3)


def score_of(result):
    return round(result.lateness, 3), result.stack_moves, round(result.finish, 3)
