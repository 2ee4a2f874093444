import random
from decimal import Decimal

import pytest

from optimizer import Board, Budget, InputError, NoPlanError, Part, Preferences, Rules, plan
from optimizer.core.job import make_job
from optimizer.core.materials import split_by_material
from optimizer.literature.cherri_vianna.leftovers import Classifier, Criteria
from tests.optimizer.patterns.brute import RULE_SETS

NEW = Board("new", 2000, 1000)
LARGE, SMALL = Board("large", 1000, 1000, 1, offcut=True), Board("small", 999, 1000, 1, offcut=True)
BUDGET = Budget(effort=0.3)
both_methods = pytest.mark.parametrize("method", ["cherri-rag", "cherri-greedy"])


def classifier(unit="mm", preferences=None):
    material = split_by_material([Part("a", 1, 1)], [NEW, LARGE, SMALL])[0]
    return Classifier(make_job(material, Rules(unit=unit), preferences), Criteria(0.25, 0.1, 0.05, 0.5, 500, 300))


@pytest.mark.parametrize(
    ("board", "size", "depth", "usual", "expected"),
    [
        (NEW, (500, 250), 1, 0.04, "offcut"),
        (NEW, (499, 1000), 1, 0.04, "undesirable"),
        (NEW, (200, 1000), 1, 0.04, "small"),
        (NEW, (2000, 100), 1, 0.04, "small"),
        (NEW, (2000, 101), 1, 0.04, "undesirable"),
        (NEW, (250, 150), 1, 0.04, "small"),  # under half of 4% of the board
        (NEW, (250, 150), 2, 0.04, "undesirable"),  # but not under a quarter of it
        (NEW, (201, 101), 5, 0.041, "small"),  # the limit stops halving at depth 2
        (NEW, (300, 150), 1, 0.0, "small"),  # 5% stands in for no waste
        (LARGE, (250, 250), 1, 0.04, "offcut"),
        (LARGE, (240, 900), 1, 0.04, "undesirable"),
        (SMALL, (300, 500), 1, 0.04, "offcut"),
        (SMALL, (299, 900), 1, 0.04, "small"),
    ],
)
def test_leftovers_are_classed_by_the_papers_criteria(board, size, depth, usual, expected):
    assert classifier().classify(board, *map(Decimal, size), depth, usual) == expected


def test_the_least_size_follows_the_unit_and_yields_to_the_users():
    assert classifier("cm").is_offcut(SMALL, Decimal(50), Decimal(30))
    assert not classifier(preferences=Preferences(keep_offcuts=(900, 400))).is_offcut(NEW, Decimal(800), Decimal(800))


def test_undesirable_waste_becomes_one_artificial_offcut_on_a_limited_number_of_boards():
    """Four fit and leave 380 of the 2000, too much to lose and too little to keep. Three leave 785."""
    found = plan(
        [Part("slat", 400, 1000, 49)], [NEW], Rules(kerf=5), method="cherri-greedy", options={"offcut-limit": 3}
    )
    runs = {(p.count, len(p.parts), tuple(offcut.length for offcut in p.offcuts)) for p in found.patterns}
    assert runs == {(3, 3, (785,)), (10, 4, ())}


@both_methods
def test_a_natural_offcut_is_kept_and_needs_no_repair(method):
    found = plan([Part("top", 1400, 800, 5)], [NEW], method=method, budget=BUDGET)
    assert (found.boards, found.offcuts_kept, found.status) == (5, 5, "optimal")


@both_methods
def test_offcuts_in_stock_go_first_even_at_more_waste_and_a_price(method):
    rack = Board("rack", 700, 700, 3, cost=50, offcut=True)
    found = plan([Part("tile", 500, 500, 19)], [NEW, rack], method=method, budget=BUDGET)
    assert (found.offcuts_used, found.boards) == (3, 2)


@both_methods
@pytest.mark.parametrize("seed", range(0, len(RULE_SETS), 2))
def test_the_plan_keeps_exactly_the_leftovers_that_meet_the_criteria(method, seed):
    draw = random.Random(seed)
    parts = [
        Part(f"p{k}", draw.randint(200, 900), draw.randint(150, 600), draw.randint(1, 40), rotate=k % 2 == 0)
        for k in range(8)
    ]
    boards, rules = [NEW, LARGE, SMALL], Rules(kerf=4, trim=10, **RULE_SETS[seed])
    found = plan(parts, boards, rules, method=method, budget=BUDGET)
    assert found.offcuts_used == 2
    assert found.cost <= 1.3 * found.bound
    for pattern in found.patterns:
        for leaf in (*pattern.offcuts, *pattern.scraps):
            if pattern.board == SMALL:
                usable = min(leaf.length, leaf.width) >= 300 and max(leaf.length, leaf.width) >= 500
            else:
                usable = 4 * leaf.length >= pattern.board.length and 4 * leaf.width >= pattern.board.width
            assert (leaf.kind == "offcut") == usable


@both_methods
def test_short_stock_bad_options_and_a_cancelled_solve_get_clear_answers(method):
    parts = [Part("top", 1400, 800, 5)]
    with pytest.raises(NoPlanError, match="too little stock"):
        plan(parts, [Board("new", 2000, 1000, 4)], method=method, budget=BUDGET)
    with pytest.raises(InputError, match="offcut_share"):
        plan(parts, [NEW], method=method, options={"offcut-share": 25})
    assert plan(parts, [NEW], method=method, budget=Budget(cancelled=lambda: True)).boards == 5
