"""Each rule of the gate, shown by spoiling a sound plan."""

from dataclasses import replace

import pytest

from optimizer import Demand, LotTerms, Preferences, lot_size
from optimizer.lots.faults import lot_faults
from optimizer.lots.result import LotPlan, accounts
from tests.optimizer.lots.cases import example

DEMANDS, BOARDS, _, _, TERMS = example()


@pytest.fixture(scope="module")
def plans():
    return [period.plan for period in lot_size(*example(), method="model-1").periods]


def faults(plans, demands=DEMANDS, boards=BOARDS, terms=TERMS, bound=0):
    result = LotPlan(tuple(accounts(plans, demands, terms)), terms, bound=bound)
    return "; ".join(lot_faults(result, demands, boards))


def test_the_sound_plan_passes(plans):
    assert faults(plans) == ""


def test_an_offcut_cannot_be_cut_in_the_period_that_makes_it(plans):
    together = replace(plans[0], patterns=plans[0].patterns + plans[1].patterns)
    assert "'stored offcut' is used more often" in faults([together, replace(plans[1], patterns=())])


def test_an_offcut_cannot_be_cut_twice(plans):
    doubled = tuple(replace(pattern, count=2) if pattern.board.offcut else pattern for pattern in plans[1].patterns)
    assert "than were stored" in faults([plans[0], replace(plans[1], patterns=doubled)])


def test_late_and_unreleased_parts(plans):
    assert "late in period 1" in faults(plans[::-1])
    assert "unasked in period 1" in faults(plans, [Demand(line.part, line.period, line.period) for line in DEMANDS])


def test_stock_caps_and_the_bound(plans):
    assert "more often than it is in stock" in faults(plans, boards=[replace(BOARDS[0], quantity=3)])
    assert "m² of storage" in faults(plans, terms=LotTerms(storage=0.3))
    assert "saw hours" in faults(plans, terms=LotTerms(saw_hours=0.1))
    assert "better than its bound" in faults(plans, bound=341)
    assert "places for offcuts" in faults([replace(plan, preferences=Preferences(max_offcuts=0)) for plan in plans])
    assert "too small" in faults([replace(plan, preferences=Preferences(keep_offcuts=(600, 600))) for plan in plans])
