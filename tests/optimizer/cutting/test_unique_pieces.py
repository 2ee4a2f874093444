"""Jobs in which nearly every piece is unique."""

import random

import numpy as np
import pytest

from optimizer import Board, Budget, Part, Rules, plan
from optimizer.core.assemble import to_pattern
from optimizer.core.budget import Meter
from optimizer.core.compiled import random_stream
from optimizer.core.verify import pattern_faults
from optimizer.engine import value_correction
from optimizer.engine.portfolio import finish
from optimizer.engine.value_correction import StripPasses
from tests.optimizer.cutting.jobs import job_of


@pytest.mark.parametrize("seed", range(40))
def test_a_pass_cuts_the_demand_exactly_within_any_rules(seed, monkeypatch):
    draw = random.Random(seed)
    monkeypatch.setattr(value_correction, "OFFERS", [((5, 400)[seed % 2], 0)])
    rules = Rules(
        kerf=draw.choice([0, 3.2]),
        stages=draw.choice([2, 3, 4, None]),
        exact=draw.random() < 0.5,
        first_cut=draw.choice(["rip", "cross", "any"]),
    )
    widths = [draw.randint(20, 1220) for _ in range(8)] + [1220]
    parts = [
        Part(
            f"p{n}",
            draw.choice([2440, *range(20, 1200, 7)]),
            draw.choice(widths),
            draw.choice([1, 1, 2, 40]),
            rotate=n % 3 > 0,
        )
        for n in range(draw.randint(1, 50))
    ]
    boards = [Board("b", 2440, 1220), Board("half", 1220, 1220, 3), Board("rest", 900, 400, 2, offcut=True)]
    job = job_of(parts, boards[: 1 + seed % 3], rules)
    runs = finish(StripPasses(job, random_stream(seed)).cut(Meter(Budget(effort=9))))
    assert np.array_equal(job.made_by(runs), job.demand)
    assert (job.boards_in(runs) <= job.supply).all()
    assert not [fault for run in runs for fault in pattern_faults(to_pattern(job, *run), rules)]


def planted(draw, material, boards):
    """Boards that are cut into two stages without waste."""
    for _ in range(boards):
        rips = sorted(draw.sample(range(100, 1120, 10), 2))
        for low, high in zip([0, *rips], [*rips, 1220], strict=True):
            cuts = sorted(draw.sample(range(100, 2340, 2), 2))
            for start, end in zip([0, *cuts], [*cuts, 2440], strict=True):
                yield Part("p", end - start, high - low, material=material, rotate=True)


def test_many_materials_come_close_to_their_planted_boards_repeatably_and_with_progress():
    draw, messages = random.Random(1), []
    sizes = {"large": 40, "middling": 10, **{f"tiny {n}": 1 for n in range(6)}}
    parts = [part for material, boards in sizes.items() for part in planted(draw, material, boards)]
    budget = Budget(effort=0.3, on_progress=lambda progress: messages.append(progress.message))
    first, second = (plan(parts, [Board("b", 2440, 1220)], Rules(exact=True), budget=budget) for _ in range(2))
    assert first == second
    assert first.bound == 56 <= first.boards <= 58
    assert any(message.endswith(f"of 8 materials done, {first.boards} boards so far") for message in messages)
