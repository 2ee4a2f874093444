import json
import os
import random
from functools import cache
from itertools import permutations
from pathlib import Path

import pytest

from optimizer import Budget, InputError, sequence
from optimizer.core.budget import Meter
from optimizer.core.stacks import open_stacks, peak_of
from optimizer.sequencing.auto import cutting_order, solve_order
from optimizer.sequencing.graph import Graph, Minors


def random_rows(seed, patterns, stacks, most=4):
    draw = random.Random(seed)
    return [set(draw.sample(range(stacks), draw.randint(1, most))) for _ in range(patterns)]


def peak(rows):
    return max(map(len, open_stacks(rows)), default=0)


def fewest_stacks(rows):
    """Over every set of patterns cut so far; it knows nothing of closing orders."""

    @cache
    def best(uncut):
        started = set().union(*(row for place, row in enumerate(rows) if place not in uncut))
        carried = started & set().union(*(rows[place] for place in uncut))
        return min((max(len(carried | rows[place]), best(uncut - {place})) for place in uncut), default=0)

    return best(frozenset(range(len(rows))))


def finish(search):
    while True:
        try:
            next(search)
        except StopIteration as stop:
            return stop.value


@pytest.mark.parametrize("seed", range(10))
def test_equals_the_best_of_all_permutations(seed):
    rows = random_rows(seed, 6, 8)
    result = sequence({f"q{place}": row for place, row in enumerate(rows)})
    assert result.max_open_stacks == result.bound == min(map(peak, permutations(rows)))


@pytest.mark.parametrize("seed", range(60))
def test_equals_dynamic_programming(seed):
    rows = random_rows(seed, 10, 8 + seed % 14, 2 + seed % 4)
    answer = solve_order(rows, Meter(Budget()))
    assert peak([rows[place] for place in answer.order]) == answer.peak == answer.bound == fewest_stacks(rows)


@pytest.mark.parametrize("seed", range(40))
def test_the_exhaustive_search_alone_is_exact_and_minors_never_exceed_it(seed):
    # A chain through the rows keeps the graph connected.
    rows = [row | {place, place + 1} for place, row in enumerate(random_rows(seed, 9, 10, 2))]
    graph, optimum = Graph.of_rows([sorted(row) for row in rows]), fewest_stacks(rows)
    assert finish(graph.exhaust(optimum - 1)) is None
    assert graph.peak(finish(graph.exhaust(optimum))) == optimum
    minors = Minors(graph)
    assert max(minors.contract()) <= optimum
    assert all(finish(minors.of_size(size).exhaust(optimum)) for size in range(2, graph.size))


def test_a_grid_needs_its_side_and_one_more():
    """The pathwidth of a 6 × 25 grid is 6. Its 150 stacks take three words of bits."""
    rows = [{(x, y), (x + 1, y)} for x in range(24) for y in range(6)]
    rows += [{(x, y), (x, y + 1)} for x in range(25) for y in range(5)]
    random.Random(0).shuffle(rows)
    answer = solve_order(rows, Meter(Budget(effort=0.5)))
    assert answer.bound <= answer.peak == 7


def test_yuen_follows_its_rule():
    patterns = {"wide": "abcd", "pair": "ab", "far": "xyz", "next": "abc"}
    result = sequence({name: list(row) for name, row in patterns.items()}, method="yuen")
    assert result.order == ("pair", "next", "wide", "far")


def test_a_large_problem_repeats_and_beats_yuen():
    patterns = dict(enumerate(random_rows(1, 600, 1000)))
    first, second = (sequence(patterns, budget=Budget(effort=0.2)) for _ in range(2))
    assert first == second
    assert first.bound <= first.max_open_stacks < sequence(patterns, method="yuen").max_open_stacks


def test_a_spent_meter_never_worsens_the_given_order():
    rows = random_rows(3, 40, 40)
    good = [rows[place] for place in cutting_order(rows, Meter(Budget(effort=0.2)))]
    again = cutting_order(good, Meter(Budget(cancelled=lambda: True)))
    assert peak([good[place] for place in again]) == peak_of(good) < peak(rows)


def test_empty_input_and_empty_patterns():
    assert sequence({}).order == ()
    assert sequence({"bare": [], "one": ["door"]}).max_open_stacks == 1


@pytest.mark.parametrize("patterns", [{"q": "door"}, {"q": range(5001)}])
def test_refuses_what_it_would_misread(patterns):
    with pytest.raises(InputError):
        sequence(patterns)


def test_published_optima_of_real_wood_shops():
    if not (folder := os.environ.get("SAWFLOOR_REFERENCE")):
        pytest.skip("SAWFLOOR_REFERENCE is not set")
    cases = map(json.loads, Path(folder, "benchmarks", "sequence.jsonl").read_text(encoding="utf-8").splitlines())
    for case in (case for case in cases if case["name"].startswith("scoop")):
        result = sequence(dict(enumerate(case["patterns"])))
        assert result.max_open_stacks == result.bound == case["published"]["optimum"]
