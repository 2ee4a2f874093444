import math
import random
from dataclasses import replace

import numpy as np
import pytest

from optimizer import Board, Budget, Part, Rules, plan
from optimizer.core.budget import Meter
from optimizer.core.compiled import random_stream
from optimizer.cutting import strip_bound, strip_knapsack
from optimizer.cutting.capped_bound import capped_bounds
from optimizer.cutting.strip_bound import needed_strips
from optimizer.cutting.strip_knapsack import StripKnapsack
from optimizer.engine.columns import pricing
from optimizer.engine.columns.bound import BoundSearch
from optimizer.engine.columns.generation import ByLocalSearch, Pricing
from optimizer.engine.columns.master import JobMaster
from optimizer.engine.columns.pricing import Pricer
from optimizer.engine.greedy import greedy_runs
from tests.optimizer.cutting.jobs import job_of, least_cost, tiny_job


def meter():
    return Meter(Budget(effort=5))


def uncapped(job):
    search = BoundSearch(job, Pricer(job, random_stream(0)), [layout for layout, _ in greedy_runs(job)])
    list(search.rounds(meter(), 1e-6))
    return search


def capped_bound(job):
    search = uncapped(job)
    master = JobMaster(job, search.bucket.layouts, centre=search.bucket.centre)
    by_search = Pricing(ByLocalSearch(Pricer(job, random_stream(0)), 30), (0.85, 0.0), 0.1)
    return max(capped_bounds(master, by_search, 0, meter()), default=0)


def strip_bounds(job):
    strips = needed_strips(job, meter())
    if strips is None:
        return 0, 0
    return strips.stacking_bound(meter()), max(strips.lp_bounds(0, uncapped(job).bucket.centre, meter()), default=0)


def two_stage_job(seed):
    parts, boards, _ = tiny_job(seed)
    parts = [replace(part, rotate=part.rotate and seed % 5 == 0) for part in parts]
    return parts, boards, Rules(stages=2, exact=seed % 3 == 0, first_cut=("rip", "cross")[seed % 2])


@pytest.mark.parametrize("seed", range(90))
def test_no_bound_from_strips_is_above_brute_force(seed):
    case = two_stage_job(seed)
    assert max(strip_bounds(job_of(*case))) <= least_cost(*case) + 1e-9


@pytest.mark.parametrize("seed", range(1, 60, 3))
def test_coarse_cells_keep_the_bounds_from_strips_valid(seed, monkeypatch):
    for module in (pricing, strip_knapsack):
        monkeypatch.setattr(module, "CELLS", 3)
    case = two_stage_job(seed)
    assert max(strip_bounds(job_of(*case))) <= least_cost(*case) + 1e-9


@pytest.mark.parametrize("seed", range(76))
def test_the_capped_bound_is_never_above_brute_force(seed):
    case = tiny_job(seed)
    assert capped_bound(job_of(*case)) <= least_cost(*case) + 1e-9


@pytest.mark.parametrize("seed", range(20))
def test_the_best_strip_equals_brute_force(seed):
    draw = random.Random(seed)
    parts = [Part(f"p{k}", draw.randint(1, 12), draw.randint(1, 5), draw.randint(1, 5)) for k in range(4)]
    job = job_of([*parts, Part("unit", 1, 1)], [Board("b", 23, 5)], Rules(stages=2, first_cut="rip"))
    values = np.array([draw.randint(0, 9) for _ in job.size], float)
    knapsack = StripKnapsack(job, 0, values, meter())
    for thickness in range(1, 6):
        choices = np.array(list(np.ndindex(*np.where(job.size[:, 1] <= thickness, job.demand + 1, 1))))
        best = (choices @ values)[choices @ job.size[:, 0] <= 23].max()
        chosen = np.bincount(list(knapsack.parts(thickness)), minlength=len(values))
        assert knapsack.worth(np.array([thickness])) == best == chosen @ values
        assert (choices == chosen).all(axis=1).any()
        assert chosen @ job.size[:, 0] <= 23


def test_a_strip_for_one_small_part_is_a_whole_strip():
    """Six thicknesses of 51 to 56 take six strips, and a board holds one; their area is a third of a board."""
    parts = [Part(f"p{k}", 10, 51 + k) for k in range(6)]
    job = job_of(parts, [Board("b", 100, 100, cost=1)], Rules(stages=2, exact=True, first_cut="rip"))
    assert (uncapped(job).bound, strip_bounds(job)[0]) == (1, 6)


def test_the_dearer_bounds_each_prove_tiny_jobs_that_the_uncapped_lp_cannot():
    proofs = np.zeros(3, int)
    for seed in range(60):
        case = two_stage_job(seed)
        job, optimum = job_of(*case), least_cost(*case)
        if uncapped(job).bound < optimum < math.inf:
            proofs += np.isclose([*strip_bounds(job), capped_bound(job)], optimum)
    assert (proofs > 0).all()


def test_a_plan_is_proven_where_only_the_demand_keeps_a_board_from_being_filled():
    """The two parts cannot share a board, though two of the one or four of the other could."""
    parts = [Part("long", 100, 30), Part("tall", 25, 100)]
    result = plan(parts, [Board("b", 100, 100)], Rules())
    assert (result.boards, result.status) == (2, "optimal")


def test_the_pattern_search_reports_no_values_to_a_user_who_asked_for_a_cost():
    parts, heard = [Part("long", 100, 30), Part("tall", 25, 100)], []
    plan(parts, [Board("b", 100, 100)], Rules(), budget=Budget(on_progress=heard.append))
    assert {progress.message.split()[0] for progress in heard} == {"cost"}


def test_tiny_parts_make_no_huge_columns_in_the_lp_of_strips():
    parts = [Part("panel", 900, 700, 30), *(Part(f"chip{k}", 2 + k, 3, 1500) for k in range(3))]
    strips = needed_strips(job_of(parts, [Board("b", 2750, 1830)], Rules(stages=2, first_cut="rip")), meter())
    pricer = strip_bound._StripPricer(strips, np.arange(0), meter())
    priced = pricer.uncapped(0, np.ones(4), meter())
    assert priced.ceiling >= (2750 // 2) * (1830 // 3)
    assert [len(layout.placements) for layout in priced.layouts] == [pricing.UNCAPPED_PARTS]
