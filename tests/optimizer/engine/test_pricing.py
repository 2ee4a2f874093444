from dataclasses import replace

import numpy as np
import pytest

from optimizer import Budget, Plan
from optimizer.core.assemble import to_pattern
from optimizer.core.budget import Meter
from optimizer.core.compiled import random_stream
from optimizer.core.verify import pattern_faults
from optimizer.engine.columns import pricing
from optimizer.engine.columns.pricing import Pricer
from tests.optimizer.cutting.jobs import job_of
from tests.optimizer.patterns.brute import optimum, tiny_case


def uncapped_case(seed):
    parts, board, rules = tiny_case(seed)
    parts = [replace(part, quantity=int(board.area // part.area)) for part in parts[:3]]
    return job_of(parts, [board], rules), optimum(parts, board, rules)


@pytest.mark.parametrize("seed", range(57))
def test_the_recursion_equals_brute_force_and_its_layout_is_worth_that_much(seed):
    job, best = uncapped_case(seed)
    priced = Pricer(job, random_stream(0)).uncapped(0, job.value, Meter(Budget()), 3)
    assert priced.ceiling == pytest.approx(best, rel=1e-6)
    patterns = [to_pattern(job, layout) for layout in priced.layouts]
    assert not [fault for pattern in patterns for fault in pattern_faults(pattern, job.rules)]
    assert Plan((patterns[0],), job.rules, goal="value").objective == best


@pytest.mark.parametrize("seed", range(20))
def test_coarse_cells_only_raise_the_ceiling(seed, monkeypatch):
    monkeypatch.setattr(pricing, "CELLS", 3)
    monkeypatch.setattr(pricing, "DEEP_CELLS", 5)
    job, best = uncapped_case(seed)
    assert Pricer(job, random_stream(0)).uncapped(0, job.value, Meter(Budget())).ceiling >= best


@pytest.mark.parametrize("seed", range(38))
def test_local_search_reaches_the_capped_optimum(seed):
    parts, board, rules = tiny_case(seed)
    job = job_of(parts, [board], rules)
    pricer = Pricer(job, random_stream(seed))
    tries = [pricer.best(0, job.value, job.demand, Meter(Budget()), 500) for _ in range(8)]
    layout = max(tries, key=lambda layout: job.value[layout.placements[:, 0]].sum())
    assert np.all(job.made_by([(layout, 1)]) <= job.demand)
    assert not list(pattern_faults(to_pattern(job, layout), rules))
    assert job.value[layout.placements[:, 0]].sum() == optimum(parts, board, rules)
