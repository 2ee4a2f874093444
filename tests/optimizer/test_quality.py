"""A dozen made-up jobs at a fixed effort. Their board counts may fall, and then the figure is lowered; never rise."""

import random
from dataclasses import replace

import pytest

from optimizer import Board, Budget, Demand, LotTerms, Part, Preferences, Rules, lot_size, plan
from optimizer.lots.rolling_horizon import plan_ahead

BOARD = Board("board", 2750, 1830, cost=40)
SHOP = Rules(kerf=4, trim=10)
TWO_STAGES = Rules(kerf=4, stages=2, first_cut="rip")


def parts_of(seed, types, most, materials=("",)):
    draw = random.Random(seed)
    sizes = [(draw.randint(250, 1500), draw.randint(150, 800), draw.randint(1, most)) for _ in range(types)]
    return [
        Part(f"p{number}", *size, rotate=number % 2 == 0, material=materials[number % len(materials)])
        for number, size in enumerate(sizes)
    ]


def cut(parts, rules=SHOP, boards=(BOARD,), **wishes):
    return lambda budget: plan(parts, boards, rules, Preferences(**wishes), budget=budget).boards


def over_periods(parts, periods):
    demands = [Demand(part, 1 + number % periods) for number, part in enumerate(parts)]
    return lambda budget: lot_size(demands, [BOARD], SHOP, terms=LotTerms(holding_cost=0.05), budget=budget).boards


def rolling(parts, periods):
    def boards(budget):
        needs, total = {part.name: (part, number % periods) for number, part in enumerate(parts)}, 0
        for today in range(periods):
            listed = [(part, due - today) for part, due in needs.values()]
            result = plan_ahead(listed, [BOARD], SHOP, Preferences(), replace(budget, effort=0.1), horizon=periods)
            for made, copies in result.produced.items():
                part, due = needs.pop(made.name)
                if part.quantity > copies:
                    needs[made.name] = replace(part, quantity=part.quantity - copies), due
            total += result.boards
        assert not needs
        return total

    return boards


RACK = [Board(f"offcut {number}", 900 + 200 * number, 700, 2, offcut=True) for number in range(5)]
JOBS = {
    "many copies": (cut(parts_of(1, 20, 200)), 172),
    "a shop's day": (cut(parts_of(30, 30, 12)), 18),
    "single copies": (cut(parts_of(21, 110, 1)), 10),
    "too many types for an LP": (cut(parts_of(4, 400, 2)), 52),
    "two stages": (cut(parts_of(5, 25, 20), TWO_STAGES), 17),
    "any guillotine cut": (cut(parts_of(6, 15, 40), Rules(kerf=4, stages=None)), 30),
    "offcuts in stock": (cut(parts_of(20, 20, 25), boards=[BOARD, *RACK]), 18),
    "five materials": (cut(parts_of(8, 120, 4, "abcde")), 31),
    "three stacks, few copies": (cut(parts_of(9, 30, 6), max_stacks=3), 11),
    "three stacks, many copies": (cut(parts_of(10, 12, 150), max_stacks=3), 90),
    "lot sizing": (over_periods(parts_of(11, 24, 25), 4), 28),
    "a rolling horizon": (rolling(parts_of(20, 24, 40), 4), 39),
}


@pytest.mark.parametrize("name", JOBS)
def test_no_more_boards_than_on_record(name):
    boards, record = JOBS[name]
    assert boards(Budget(effort=0.5)) <= record
