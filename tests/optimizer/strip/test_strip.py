import functools
import itertools
import math
import random
from decimal import Decimal

import numpy as np
import pytest

from optimizer import Budget, InputError, NoPlanError, Part, Rules, pack_strip
from optimizer.literature.temponi_santos import Shelves, decode

QUICK = Budget(effort=0.05)
RULES = [
    Rules(stages=None),
    *(
        Rules(stages=stages, exact=exact, first_cut=first)
        for stages in (2, 3)
        for exact in (False, True)
        for first in ("rip", "cross", "any")
    ),
]


def shortest(parts, width, rules):
    """By every way to divide every set of pieces at every stage; infinite if there is none."""
    pieces = [part for part in parts for _ in range(part.quantity)]
    stages = rules.stages or len(pieces) + 1

    @functools.cache
    def sizes(group, axis, stage):
        if len(group) == 1:
            size = int(pieces[group[0]].length), int(pieces[group[0]].width)
            return {size, size[::-1]} if pieces[group[0]].rotate else {size}
        if stage > stages:
            return set()
        found = set(sizes(group, 1 - axis, stage + 1))
        for count in range(1, len(group)):
            for some in itertools.combinations(group, count):
                rest = tuple(piece for piece in group if piece not in some)
                for a, b in itertools.product(sizes(some, 1 - axis, stage + 1), sizes(rest, axis, stage)):
                    if not (rules.exact and stage == stages and a[1 - axis] != b[1 - axis]):
                        found.add(tuple(a[s] + b[s] if s == axis else max(a[s], b[s]) for s in (0, 1)))
        return {size for size in found if size[1] <= width}

    axes = {"cross": [0], "rip": [1], "any": [0, 1]}[rules.first_cut]
    everything = tuple(range(len(pieces)))
    return min((length for axis in axes for length, _ in sizes(everything, axis, 1)), default=math.inf)


def random_parts(rng, kinds, longest, most_copies):
    return [
        Part(
            f"p{n}",
            rng.randint(1, longest),
            rng.randint(1, longest),
            rng.randint(1, most_copies),
            rotate=rng.random() < 0.3,
        )
        for n in range(kinds)
    ]


@pytest.mark.parametrize("rules", RULES, ids=lambda r: f"{r.stages}-{r.exact}-{r.first_cut}")
def test_tiny_strips_equal_brute_force(rules):
    for seed in range(8):
        rng = random.Random(seed)
        parts = random_parts(rng, 3, 8, 2) if seed % 2 else random_parts(rng, 5, 8, 1)
        width = rng.randint(8, 16)
        best = shortest(parts, width, rules)
        if best == math.inf:
            with pytest.raises(NoPlanError, match="they do not fit"):
                pack_strip(parts, width, rules)
            continue
        result = pack_strip(parts, width, rules, budget=QUICK)
        assert result.bound <= best == result.objective
        if rules.stages != 2 or rules.first_cut != "rip":
            assert pack_strip(parts, width, rules, method="grasp-ils", budget=Budget(effort=0.005)).objective >= best


@pytest.mark.parametrize("rules", RULES, ids=lambda r: f"{r.stages}-{r.exact}-{r.first_cut}")
def test_larger_strips_pass_the_verifier_and_end_at_their_last_part(rules):
    rules = Rules(kerf="0.5", trim=2, stages=rules.stages, exact=rules.exact, first_cut=rules.first_cut)
    (pattern,) = pack_strip(random_parts(random.Random(7), 15, 9, 8), 64, rules, budget=QUICK).patterns
    assert pattern.board.width == 64
    assert max(piece.x + piece.length for piece in pattern.parts) + 2 == pattern.board.length


def test_a_sheet_cut_up_at_random_is_put_together_again():
    rng, pieces = random.Random(3), [(40, 30)]
    while len(pieces) < 25:
        size, axis = list(pieces.pop(pieces.index(max(pieces, key=math.prod)))), rng.randrange(2)
        axis = axis if size[axis] > 3 else 1 - axis
        cut = rng.randint(1, size[axis] - 1)
        pieces += [(side, size[1]) if axis == 0 else (size[0], side) for side in (cut, size[axis] - cut)]
    result = pack_strip([Part(f"p{n}", *size) for n, size in enumerate(pieces)], 30, Rules(stages=None))
    assert (result.objective, result.status) == (40, "optimal")


def test_kerf_lies_between_parts_and_trim_at_both_ends():
    result = pack_strip([Part("tile", "499.9", 500, 4)], 1023, Rules(kerf=3, trim=10))
    assert (result.patterns[0].board.length, result.status) == (Decimal("1022.8"), "optimal")


@pytest.mark.parametrize("method", ["auto", "grasp-ils"])
def test_it_repeats_and_answers_when_cancelled(method):
    parts = random_parts(random.Random(1), 30, 90, 3)
    result = pack_strip(parts, 200, method=method, budget=QUICK)
    assert result == pack_strip(parts, 200, method=method, budget=QUICK)
    assert pack_strip(parts, 200, method=method, budget=Budget(cancelled=lambda: True)).objective >= result.objective


def test_thousands_of_copies_come_near_the_bound():
    parts = [Part("a", 310, 207, 1500), Part("b", 455, 290, 900), Part("c", 128, 96, 2000, rotate=True)]
    assert pack_strip(parts, 1500, budget=Budget(effort=1)).gap < 0.03


def test_the_largest_piece_that_fits_closes_a_shelf():
    size = np.array([[5, 6], [4, 7], [6, 3], [2, 4]])
    shelves = Shelves(size, np.zeros_like(size), 10, False)
    assert decode(shelves, np.array([0, 1, 3, 2]))[0] == 6 + 4 + 2
    assert shelves.corner.tolist() == [[0, 0], [6, 0], [0, 6], [10, 0]]


@pytest.mark.parametrize(
    ("parts", "width", "settings", "error", "message"),
    [
        ([], 10, {}, InputError, "no parts"),
        ([Part("a", 5, 5)], math.nan, {}, InputError, "the roll's width"),
        ([Part("a", 5, 11)], 10, {}, NoPlanError, "part 'a'.*if it could rotate"),
        ([Part("a", 5, 5)], 10, {"rules": Rules(trim=6)}, NoPlanError, "less a trim of 6"),
        ([Part("a", 5, 5, 20_001)], 10, {}, InputError, "at most 20,000 pieces"),
        ([Part("a", 600_000, 6, 2)], 10, {}, InputError, "longer than the limit"),
        ([Part("a", 5, 5, material="felt"), Part("b", 5, 5, material="foil")], 10, {}, InputError, "one material"),
        ([Part("a", 5, 5, 2001)], 10, {"method": "grasp-ils"}, InputError, "at most 2,000 pieces"),
        ([Part("a", 5, 5)], 10, {"method": "grasp-ils", "options": {"alpha": 2}}, InputError, "alpha"),
        (
            [Part("a", 5, 5)],
            10,
            {"method": "grasp-ils", "rules": Rules(stages=2, first_cut="rip")},
            InputError,
            "shelves",
        ),
    ],
)
def test_what_cannot_be_packed_says_why(parts, width, settings, error, message):
    with pytest.raises(error, match=message):
        pack_strip(parts, width, **settings)
