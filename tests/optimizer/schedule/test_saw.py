import functools
import itertools
import math
import random
from dataclasses import replace
from decimal import Decimal

import pytest

from optimizer import Board, InputError, Part, Rules, Saw, plan
from optimizer.core.saw import workload
from optimizer.core.stacks import open_stacks
from optimizer.schedule.stations import stack_moves
from tests.optimizer.schedule.cases import moves_by_hand, row_of


def test_a_cycle_adds_up_as_worked_by_hand():
    # Three cuts of 1 m across a 2 m board; the fence goes back 2 m and comes forward 2 m.
    cycle = Saw(cut_speed=20, return_speed=60, fence_speed=40).cycle(workload(row_of("abc")), boards=2)
    assert cycle == pytest.approx((2, 45 + 2 * 10, 0, 6, 3 * (4 + 3 + 1), 3 * 5))
    assert cycle.seconds == pytest.approx(110)


def test_each_strip_is_turned_once_and_a_trimmed_board_once_more():
    parts = [Part("tile", 100, 100, 6)]
    bare = plan(parts, [Board("b", 200, 300)], Rules(stages=2, first_cut="rip")).patterns[0]
    trimmed = plan(parts, [Board("b", 220, 320)], Rules(stages=2, first_cut="rip", trim=10)).patterns[0]
    assert (workload(bare).turns, workload(bare).cuts) == (3, 5)
    assert (workload(trimmed).turns, workload(trimmed).cuts) == (4, 9)


def test_books_are_full_but_for_the_last():
    assert [cycle.boards for cycle in Saw(book_height=80).cycles(row_of("a", count=9))] == [4, 4, 1]
    assert Saw(book_height=76.2).boards_per_book(Decimal("0.75"), "in") == 4


def test_a_board_fits_either_way_round_and_in_any_unit():
    saw = Saw(max_length=3000, max_width=2000)
    assert saw.takes(Decimal(1800), Decimal(2900))
    assert not saw.takes(Decimal(2100), Decimal(2100))
    assert not saw.takes(Decimal(120), Decimal(48), unit="in")
    assert not saw.takes(Decimal(100), Decimal(100), Decimal(81))


def test_setup_depends_on_what_changes():
    saw = Saw(pattern_setup_time=7, material_setup_time=100)
    befores = [
        row_of("a", 5),
        row_of("b"),
        replace(row_of("a"), tree=replace(row_of("a").tree, length=1)),
        row_of("a", material="oak"),
        row_of("a", thickness=16),
        None,
    ]
    assert [saw.setup_time(before, row_of("a")) for before in befores] == [0, 0, 7, 107, 107, 107]


@pytest.mark.parametrize("field", ["cut_speed", "book_height", "max_length", "stations", "load_time"])
@pytest.mark.parametrize("value", [math.nan, math.inf, -1, 1e30, "fast"])
def test_a_bad_figure_is_refused_by_name(field, value):
    with pytest.raises(InputError, match=f"saw 'main': {field}"):
        Saw("main", **{field: value})


def fewest_moves(rows, stations):
    @functools.cache
    def from_here(place, standing):
        if place == len(rows):
            return 0
        others, ahead = standing - rows[place], set().union(*rows[place + 1 :])
        kept = min(len(others), stations - len(rows[place]))
        choices = (rows[place].union(keep) & ahead for keep in itertools.combinations(others, kept))
        return len(others) - kept + min(from_here(place + 1, frozenset(choice)) for choice in choices)

    return from_here(0, frozenset())


def test_no_choice_of_stacks_to_set_aside_needs_fewer_moves():
    rng = random.Random(1)
    for _ in range(200):
        stations = rng.randint(2, 4)
        rows = [set(rng.sample(range(7), rng.randint(1, stations))) for _ in range(8)]
        moves = sum(move.total(3) for move in stack_moves(rows, stations))
        assert moves == fewest_moves(rows, stations)
        assert (moves == 0) == (max(map(len, open_stacks(rows))) <= stations)


def test_a_pattern_wider_than_the_stations_moves_its_surplus_for_every_book():
    assert stack_moves([{"a"}, {"b", "c", "d"}, {"a"}], 2) == [(0, 0), (2, 1), (0, 0)]
    rng = random.Random(2)
    for _ in range(200):
        rows = [set(rng.sample(range(7), rng.randint(1, 5))) for _ in range(6)]
        assert [move.total(2) for move in stack_moves(rows, 3)] == moves_by_hand(rows, [2] * 6, 3)
