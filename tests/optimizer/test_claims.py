"""No bound passes the optimum and nothing else is called optimal, with prices and sizes over twelve powers of ten."""

import math
import random
from dataclasses import replace
from decimal import Decimal

import pytest

from optimizer import Board, Budget, Demand, Part, Preferences, Rules, best_pattern, lot_size, pack_strip, plan
from optimizer.api import cutting, lots, patterns
from tests.optimizer.cutting.jobs import least_cost, tiny_job
from tests.optimizer.patterns.brute import cuttable

QUICK = Budget(effort=0.05)
FLOAT = 1e-12  # of a sum of money


def price(draw):
    return float(f"{10 ** draw.uniform(-3, 9):.4g}")


def scaled(items, factor):
    return [replace(item, length=item.length * factor, width=item.width * factor) for item in items]


def spread_job(seed):
    """The job at some scale, and its least cost by brute force. The dearest board is often one of several."""
    draw = random.Random(seed)
    parts, boards, rules = tiny_job(seed)
    rules = replace(rules, stages=2) if seed % 2 else rules  # where the integer programs give bounds
    near = price(draw)
    boards = [replace(board, cost=price(draw) if seed % 3 == 0 else near * board.cost) for board in boards]
    boards += [Board("small", 6, 5, cost=near), Board("last resort", 11, 10, cost=draw.choice([price(draw), 1e12]))]
    factor = Decimal(10) ** draw.randint(-7, 4) * draw.choice([1, 9])
    return scaled(parts, factor), scaled(boards, factor), rules, least_cost(parts, boards, rules)


def holds(result, optimum):
    assert result.bound <= optimum * (1 + FLOAT)
    assert result.cost >= optimum * (1 - FLOAT)
    assert result.status == "feasible" or result.cost <= optimum * (1 + FLOAT)


@pytest.mark.parametrize("seed", range(36))
def test_a_plan(seed):
    *job, optimum = spread_job(seed)
    others = list(cutting.METHODS)[2:]
    for method in ("auto", "one-cut", others[seed % len(others)]):
        holds(plan(*job, method=method, budget=Budget(effort=0.3) if method == "one-cut" else QUICK), optimum)
    # The job has at most four stacks.
    assert plan(*job, Preferences(max_stacks=4), budget=QUICK).bound <= optimum * (1 + FLOAT)


@pytest.mark.parametrize("seed", range(10))
def test_lot_sizing(seed):
    parts, boards, rules, optimum = spread_job(seed)
    for method in lots.METHODS:
        budget = Budget(effort=0.5) if method.startswith("model") else QUICK
        holds(lot_size(map(Demand, parts), boards, rules, method=method, budget=budget), optimum)


@pytest.mark.parametrize("seed", range(30))
def test_one_board(seed):
    draw = random.Random(seed)
    parts, (board, *_), rules = tiny_job(seed)
    parts = [replace(part, value=price(draw)) for part in parts]
    yields = cuttable(parts, board, rules)
    optimum = max(math.fsum(n * part.value for n, part in zip(counts, parts, strict=True)) for counts in yields)
    factor = Decimal(10) ** draw.randint(-7, 4)
    for method in patterns.METHODS:
        result = best_pattern(scaled(parts, factor), scaled([board], factor), rules, method=method, budget=QUICK)
        assert result.bound >= optimum * (1 - FLOAT)
        assert result.status == "feasible" or result.objective >= optimum * (1 - FLOAT)


@pytest.mark.parametrize("power", [-7, -3, 4])
def test_a_strip_scales_with_its_sizes(power):
    parts, factor = tiny_job(3)[0], Decimal(10) ** power
    plain, result = pack_strip(parts, 9, budget=QUICK), pack_strip(scaled(parts, factor), 9 * factor, budget=QUICK)
    assert (result.objective, result.bound) == pytest.approx((plain.objective * 10**power, plain.bound * 10**power))


@pytest.mark.parametrize("seed", [4, 7])
@pytest.mark.parametrize("dear", [1e6, 1e10, 1e12])
def test_a_board_too_dear_to_use_changes_neither_the_cost_nor_the_proof(dear, seed):
    """The LP's own objective was once the bound, on costs divided by the dearest."""
    draw = random.Random(seed)
    parts = [
        Part(f"p{n}", 10 * draw.randint(40, 140), 10 * draw.randint(25, 80), draw.randint(5, 25)) for n in range(5)
    ]
    boards, rules = (
        [Board("large", 2750, 1830, cost=58.7), Board("small", 2440, 1220, cost=36.1)],
        Rules(stages=2, first_cut="rip"),
    )
    plain, result = (
        plan(parts, boards + more, rules, method="one-cut", budget=Budget(effort=2))
        for more in ([], [Board("last resort", 2800, 2070, cost=dear)])
    )
    assert (plain.status, result.status) == ("optimal", "optimal")
    assert result.cost == pytest.approx(plain.cost)


def test_one_needed_dear_board_does_not_hide_a_cheap_one_too_many():
    parts = [Part("long", 30, 10), *(Part(f"p{length}", length, 10) for length in (5, 4, 3, 3, 3, 2))]
    boards = [Board("dear", 30, 10, cost=1e12), Board("cheap", 10, 10, cost=1)]
    for budget in (Budget(effort=1e-6), QUICK):
        result = plan(parts, boards, budget=budget)
        assert result.bound <= 1e12 + 2
        assert result.status == "feasible" or result.cost == 1e12 + 2
