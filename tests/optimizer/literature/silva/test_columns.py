import random

import numpy as np
import pytest

from optimizer import Board, Budget, InputError, NoPlanError, Part, Preferences, Rules, plan
from optimizer.core.budget import Meter
from optimizer.core.job import Layout, make_job
from optimizer.core.materials import split_by_material
from optimizer.engine.greedy import greedy_runs
from optimizer.literature.silva.searchcol import _perturb
from optimizer.literature.silva.selection import Search
from optimizer.literature.silva.subproblems import Decomposition, Perturbation
from tests.optimizer.cutting.jobs import least_cost
from tests.optimizer.literature.silva.tiny import tiny_job

TWO = Rules(stages=2, first_cut="rip")
VARIANTS = [
    *(("gilmore-gomory", {"rounding": rounding}) for rounding in ("residual", "up", "mip")),
    ("searchcol-mip", {}),
    ("searchcol-multistart", {"perturbation": "incumbent"}),
    ("searchcol-vns", {"perturbation": "difference"}),
    ("searchcol-vns", {"perturbation": "none"}),
]
METHODS = sorted({method for method, _ in VARIANTS})


def shop_job(seed, most):
    draw = random.Random(seed)
    parts = [Part(f"p{k}", draw.randint(10, 70), draw.randint(10, 60), draw.randint(1, most)) for k in range(24)]
    return parts, [Board("board", 100, 100)]


def job_of(parts, boards):
    return make_job(split_by_material(parts, boards)[0], TWO)


@pytest.mark.parametrize("seed", range(8))
def test_no_bound_passes_the_optimum_and_no_plan_beats_it(seed):
    parts, boards, rules = tiny_job(100 + seed, stages=(2, 3, 4, None)[seed % 4])
    best = least_cost(parts, boards, rules)
    for method, options in VARIANTS:
        result = plan(parts, boards, rules, method=method, options=options, budget=Budget(effort=0.05))
        assert result.bound <= best <= result.cost


@pytest.mark.parametrize("method", METHODS)
def test_many_copies_come_close_to_the_bound_and_repeat(method):
    parts, boards = shop_job(1, 200)
    result, again = (plan(parts, boards, TWO, method=method, budget=Budget(effort=0.3)) for _ in range(2))
    job = job_of(parts, boards)
    assert result.boards <= 1.01 * result.bound < job.cost_of(greedy_runs(job))
    assert result == again


@pytest.mark.parametrize("method", METHODS)
def test_fine_sizes_limited_stock_and_a_cancelled_budget(method):
    draw = random.Random(2)
    parts = [Part(f"p{k}", draw.randint(2000, 9000) / 10, draw.randint(1500, 6000) / 10, 7) for k in range(8)]
    boards = [Board("cheap", 2750.5, 1830, 1, cost=5), Board("dear", 2440, 1220, cost=9)]
    for budget in (Budget(effort=0.2), Budget(cancelled=lambda: True)):
        assert plan(parts, boards, Rules(kerf=3.2, trim=10), method=method, budget=budget).produced.total() == 56
    with pytest.raises(NoPlanError, match="too little stock"):
        plan(parts, boards[:1], method=method, budget=Budget(effort=0.1))


def test_a_perturbed_lp_obeys_its_fixed_variables():
    job, meter = job_of(*shop_job(3, 1)), Meter(Budget(effort=9))
    start = greedy_runs(job)
    columns = Decomposition(job, (layout for layout, _ in start), np.random.default_rng(0))
    free = columns.variables(columns.generate(Perturbation(), meter))
    one = next(x for x in columns.variables(start) if x[0] != x[1] and free.get(x, 0) < 0.5)
    zero = max((x for x in free if x[0] != x[1] and x != one), key=free.get)
    fixed = columns.variables(columns.generate(Perturbation((one,), frozenset({zero})), meter))
    assert fixed[one] == pytest.approx(1)
    assert zero not in fixed


def test_each_perturbation_picks_its_own_variables():
    incumbent, relaxed = {(0, 1): 1, (0, 2): 1}, {(0, 1): 0.9, (0, 2): 0.1, (0, 3): 0.8, (0, 4): 0.2}

    def perturbed(kind, improved):
        return _perturb(kind, 1, improved, incumbent, relaxed, np.random.default_rng(0))

    assert perturbed("incumbent", False) == perturbed("both", True) == (((0, 1), (0, 2)), {(0, 3), (0, 4)})
    assert perturbed("difference", True) == perturbed("both", False) == (((0, 1),), {(0, 4)})


@pytest.mark.parametrize("search", ["multistart", "vns"])
def test_local_search_finds_the_two_columns_that_cover_everything(search):
    job = job_of([Part(f"p{k}", 10, 9 - k) for k in range(4)], [Board("board", 20, 10)])

    def layout(*parts):
        return Layout(0, np.array([(part, 10 * place, 0, 0) for place, part in enumerate(parts)]))

    start, random = [(layout(0), 1), (layout(1, 2), 1), (layout(3), 1)], np.random.default_rng(0)
    columns = Decomposition(job, [*(x for x, _ in start), layout(0, 2), layout(1, 3)], random)
    searcher = Search(columns, random, Meter(Budget()))
    runs = searcher.multistart(start, start) if search == "multistart" else searcher.variable_neighbourhoods(start)
    assert sorted(list(x.counts) for x, _ in runs) == [[0, 2], [1, 3]]


def test_a_share_above_one_is_refused():
    with pytest.raises(InputError, match="share from 0 to 1"):
        plan(*shop_job(1, 1), method="searchcol-vns", options={"fixed": 2})


@pytest.mark.parametrize("method", METHODS)
def test_the_rest_after_rounding_keeps_within_the_overs(method):
    parts, boards = shop_job(3, most=40)
    result = plan(parts, boards, TWO, Preferences(overs=10), method=method, budget=Budget(effort=0.1))
    assert all(part.quantity <= result.produced[part] <= 1.1 * part.quantity for part in parts)
