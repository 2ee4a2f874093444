import itertools
import math
import random
from collections import Counter
from dataclasses import replace

import pytest

from optimizer import Board, Budget, InputError, NoPlanError, Part, Preferences, Rules, plan
from tests.optimizer.cutting.jobs import furniture_job, least_cost, shop_job, tiny_job

QUICK = Budget(effort=0.05)


@pytest.mark.parametrize("seed", range(95))
def test_tiny_jobs_cost_what_brute_force_finds_and_no_bound_is_higher(seed):
    parts, boards, rules = tiny_job(seed)
    optimum = least_cost(parts, boards, rules)
    if optimum == math.inf:
        with pytest.raises(NoPlanError, match="too little stock"):
            plan(parts, boards, rules, budget=QUICK)
    else:
        result = plan(parts, boards, rules, budget=QUICK)
        assert result.bound <= optimum + 1e-9
        assert result.cost == optimum


@pytest.mark.parametrize("seed", range(60))
def test_random_jobs_keep_their_parts_apart_and_account_for_all_material(seed):
    """`plan` has run the verifier; this looks again with plain geometry."""
    parts, boards, rules, preferences = shop_job(seed)
    result = plan(parts, boards, rules, preferences, budget=Budget(effort=0.03, seed=seed))
    for pattern in result.patterns:
        for a, b in itertools.combinations(pattern.parts + pattern.offcuts, 2):
            gaps = (b.x - a.x - a.length, a.x - b.x - b.length, b.y - a.y - a.width, a.y - b.y - b.width)
            assert max(gaps) >= rules.kerf
        assert 0 <= pattern.areas["kerf"] <= rules.kerf * pattern.cut_length
    asked, made = Counter(), Counter()
    for part in parts:
        asked[part.name] += part.quantity
    for part, count in result.produced.items():
        made[part.name] += count
    assert made == asked or (preferences.overs and all(asked[name] <= made[name] <= 1.1 * asked[name] for name in made))


def test_the_same_effort_and_seed_give_the_same_plan_on_two_threads():
    job = furniture_job(1, types=40, most=4)
    first, second = (plan(*job, budget=Budget(effort=0.4, seed=7)) for _ in range(2))
    assert first == second


@pytest.mark.parametrize("budget", [Budget(effort=1e-6), Budget(time_limit=1e-4), Budget(cancelled=lambda: True)])
def test_no_budget_is_too_small_for_a_whole_plan(budget):
    parts, boards, rules = furniture_job(2)
    assert plan(parts, boards, rules, budget=budget).produced.total() == sum(part.quantity for part in parts)


def test_large_quantities_come_within_a_board_of_the_bound_in_few_patterns():
    result = plan(*furniture_job(3, types=10, most=20_000), budget=Budget(effort=1))
    assert result.boards > 5000
    assert result.cost - result.bound <= 40
    assert len(result.patterns) <= 25


def test_the_bound_sees_more_than_area():
    result = plan([Part("p", 35, 35, 41)], [Board("b", 100, 100)], Rules())
    assert (result.boards, result.status) == (11, "optimal")


def test_one_pattern_serves_where_one_can():
    parts = [Part("a", 600, 500, 40), Part("b", 400, 500, 40), Part("c", 1000, 450, 40)]
    result = plan(parts, [Board("b", 1000, 1000)], Rules())
    assert [pattern.count for pattern in result.patterns] == [40]


def test_overs_save_a_pattern():
    parts, boards = [Part("a", 500, 500, 39)], [Board("b", 1000, 1000)]
    assert len(plan(parts, boards).patterns) == 2
    result = plan(parts, boards, preferences=Preferences(overs=5))
    assert (len(result.patterns), result.produced.total()) == (1, 40)


def test_a_dear_pattern_change_buys_boards():
    parts, boards = [Part("a", 500, 500, 39)], [Board("b", 1000, 1000, cost=1)]
    result = plan(parts, boards, preferences=Preferences(pattern_cost=10), budget=Budget(effort=0.3))
    assert (len(result.patterns), result.boards, result.cost) == (1, 13, 23)


def test_a_price_on_metres_shortens_the_cuts_and_adds_no_board():
    job = furniture_job(4, types=8, most=3)
    plain, priced = (plan(*job, Preferences(metre_cost=price), budget=Budget(effort=0.5)) for price in (0, 0.1))
    assert priced.boards == plain.boards
    assert priced.cut_length < plain.cut_length


def test_cut_length_counts_the_trims():
    result = plan([Part("a", 480, 980)], [Board("b", 1000, 1000)], Rules(trim=10))
    assert result.cut_length == pytest.approx(2 * 1.0 + 2 * 0.98 + 0.98)


def test_waste_is_gathered_into_one_offcut():
    parts = [Part(f"p{k}", 250, 200) for k in range(28)]
    result = plan(parts, [Board("b", 1000, 1000)], Rules(), Preferences(keep_offcuts=(100, 100)))
    assert [leaf.area for pattern in result.patterns for leaf in pattern.offcuts + pattern.scraps] == [600_000]


def test_keeping_offcuts_costs_no_board_and_the_cap_keeps_the_largest():
    job = furniture_job(5, types=5, most=9)
    wishes = Preferences(keep_offcuts=(150, 100))
    plain, keeping, capped = (plan(*job, wish) for wish in (None, wishes, replace(wishes, max_offcuts=2)))
    assert plain.boards == keeping.boards == capped.boards
    areas = [sorted(o.area for p in x.patterns for o in p.offcuts * p.count) for x in (keeping, capped)]
    assert len(areas[0]) > 2
    assert areas[1] == areas[0][-2:]


def test_offcuts_first_uses_a_piece_that_saves_no_board():
    parts = [Part("big", 900, 700), Part("small", 200, 200)]
    boards = [Board("new", 1000, 1000, cost=10), Board("old", 300, 300, 1, cost=1, offcut=True)]
    assert plan(parts, boards).offcuts_used == 0
    result = plan(parts, boards, preferences=Preferences(offcuts_first=True))
    assert (result.boards, result.offcuts_used) == (1, 1)


def test_materials_share_a_board_that_names_none_without_overdrawing_it():
    parts = [Part("a", 900, 900, 2, material="oak"), Part("b", 900, 900, 2, material="ash")]
    result = plan(parts, [Board("cheap", 1000, 1000, 3, cost=1), Board("dear", 1000, 1000, cost=5)])
    assert result.cost == 8
    assert result.bound <= 8


def test_a_stack_limit_holds_where_orders_span_materials():
    parts = [Part(f"{m}{k}", 300, 300, 2, material=m, order=f"o{k}") for m in ("oak", "ash") for k in range(6)]
    preferences = Preferences(max_stacks=2, stacks_by="order")
    assert plan(parts, [Board("b", 1000, 1000)], Rules(), preferences, budget=QUICK).max_open_stacks <= 2


def test_short_stock_names_the_board_and_what_is_left():
    parts = [Part("door", 600, 600, 3, source="parts.csv, row 2")]
    with pytest.raises(NoPlanError, match=r"(?s)cannot all be cut.*stock.csv, row 5.*row 2.*1 of 3"):
        plan(parts, [Board("b", 1000, 1000, 2, source="stock.csv, row 5")])


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ([Part("dust", 1, 1, 50_000)], "check the unit"),
        ([Part("third", "333.3333333", 100)], "round the sizes"),
        ((Part(f"p{k}", 10, 10) for k in range(100_001)), "100,001 part types"),
    ],
)
def test_jobs_past_a_limit_are_refused(parts, cause):
    with pytest.raises(InputError, match=cause):
        plan(parts, [Board("b", 2750, 1830)])


@pytest.mark.parametrize("seed", range(6))
def test_free_boards_are_spared_like_priced_ones(seed):
    draw = random.Random(seed)
    parts = [Part(f"p{n}", draw.randint(300, 1200), draw.randint(200, 700), draw.randint(1, 30)) for n in range(14)]
    free, priced = (plan(parts, [Board("MDF", 2750, 1830, cost=cost)], budget=Budget(effort=0.05)) for cost in (0, 1))
    assert (free.boards, free.cost, free.bound) == (priced.boards, 0, 0)


def test_a_shared_board_goes_to_the_material_that_has_no_other():
    parts = [Part("a", 900, 900, 1, material="oak"), Part("b", 1900, 900, 2, material="ash")]
    boards = [Board("any", 2000, 1000, 2, cost=5), Board("oak", 2000, 1000, cost=50, material="oak")]
    assert plan(parts, boards, budget=Budget(effort=0.02)).cost == 60


def test_a_price_on_saw_hours_buys_time_with_boards_and_the_bound_holds():
    parts = [Part(f"p{n}", 300 + 97 * n, 520 - 41 * n, 90 + n) for n in range(8)]
    boards, budget = [Board("b", 2750, 1830, cost=40)], Budget(effort=0.5)
    free, priced = (plan(parts, boards, None, Preferences(hour_cost=price), budget=budget) for price in (0, 900))
    assert priced.saw_hours < 0.95 * free.saw_hours
    assert priced.cost == pytest.approx(priced.board_cost + 900 * priced.saw_hours)
    assert (
        0.9 * free.bound
        < priced.bound
        <= free.cost
        <= priced.board_cost
        < priced.cost
        < free.cost + 900 * free.saw_hours
    )
