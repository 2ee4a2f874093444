"""When boards or hours are short, lines go late by due date and priority, and none is dropped."""

from dataclasses import replace

import pytest

from sim import simulate
from sim.simulation.demand import file_lines
from sim.state.factory import opening_state
from tests.sim.factories import audit, scenario_of

WHOLE = (1000, 1000)  # a part that takes a whole board
PLAIN = {"cutting.kerf": 0, "cutting.trim": 0}
LINES = [("later", *WHOLE, 2, 2, 1, 5), ("usual", *WHOLE, 2, 1, 1, 0), ("rushed", *WHOLE, 2, 1, 1, 1)]
policies = pytest.mark.parametrize("policy", ["lot-for-lot", "integrated", "all-at-once"])


def completions(run):
    return [(event.item, event.period) for event in run.events if event.kind == "completed"]


@policies
def test_scarce_boards_go_by_due_date_then_priority(policy):
    supply = {"supply.order_quantity": 2, "supply.lead_time": 1, "planning.policy": policy}
    run = simulate(scenario_of(LINES, [("board", *WHOLE, 2)], periods=3, **PLAIN, **supply))
    assert completions(run) == [("rushed", 1), ("usual", 2), ("later", 3)]
    kpis = audit(run)
    assert (kpis["late_lines"], kpis["stockouts"], kpis["boards_received"]) == (2, 3, 4)
    assert (kpis["on_time"], kpis["lateness"], kpis["lead_time"]) == pytest.approx((1 / 3, 2 / 3, 2))


@policies
def test_scarce_hours_go_by_priority_and_make_no_second_line_late(policy):
    day = {"calendar.shifts": 1, "calendar.shift_hours": 2.3, "calendar.break_hours": 0, "calendar.overtime_hours": 0}
    saw = {"saws.main.load_time": 3600, "saws.main.book_height": 18, "planning.policy": policy}
    run = simulate(scenario_of(LINES, [("board", *WHOLE)], periods=3, **PLAIN, **day, **saw))
    assert completions(run) == [("rushed", 1), ("later", 2), ("usual", 3)]


@policies
def test_without_stock_everything_stays_open(policy):
    run = simulate(scenario_of(LINES, [("board", *WHOLE, 0)], **PLAIN, planning__policy=policy))
    kpis = audit(run)
    assert (kpis["boards"], kpis["parts_open"], kpis["on_time"]) == (0, 6, 0)
    assert "Parts still open at the end: 6. No board in stock can make" in run.notes[-1]


@policies
def test_one_material_running_out_does_not_hold_up_another(policy):
    orders = [("oak part", *WHOLE, 5, 1, 1, 9, "oak"), ("ply part", *WHOLE, 5, 1, 1, 0, "ply")]
    stock = [("oak", *WHOLE, 2, 9, "oak"), ("ply", *WHOLE, "", 9, "ply")]
    run = simulate(scenario_of(orders, stock, **PLAIN, planning__policy=policy))
    assert completions(run) == [("ply part", 1)]
    assert audit(run)["parts_shipped"] == 7


def test_a_book_longer_than_the_day_is_finished_over_several():
    day = {"calendar.shifts": 1, "calendar.shift_hours": 1, "calendar.break_hours": 0, "calendar.overtime_hours": 0}
    run = simulate(scenario_of([("slow", 700, 400, 1, 1)], periods=5, saws__main__load_time=9000, **day))
    assert completions(run) == [("slow", 3)]


def test_a_line_due_on_a_day_off_is_cut_before_it():
    run = simulate(scenario_of([("a", 700, 400, 1, 7)], calendar__working_days=5, planning__policy="lot-for-lot"))
    assert [event.period for event in run.events if event.kind == "parts_cut"] == [5]
    assert completions(run) == [("a", 7)]


def test_each_board_may_have_its_own_supply():
    stock = [("oak 1.8", *WHOLE, 3, 9, "oak"), ("ply", *WHOLE, 3, 9, "ply")]
    supply = {"supply.reorder_point": 5, "supply.order_quantity": 2, "supply.boards.oak 1.8.lead_time": 1}
    run = simulate(scenario_of([], stock, periods=7, **supply))
    arrivals = [(e.item, e.period, e.quantity) for e in run.events if e.kind == "boards_received"]
    assert arrivals == [("oak 1.8", 2, 4), ("ply", 6, 4)]


def test_a_crowded_saw_does_not_hold_up_one_that_cannot_help_it():
    orders = [("big", 2000, 2000, 9, 1, 1, 9, "oak"), ("small", *WHOLE, 2, 1, 1, 0, "ply")]
    stock = [("oak", 2000, 2000, "", 9, "oak"), ("ply", *WHOLE, "", 9, "ply")]
    saws = {"saws.main.load_time": 36_000, "saws.main.book_height": 18, "saws.little.max_length": 1000}
    run = simulate(scenario_of(orders, stock, **PLAIN, **saws))
    assert completions(run) == [("small", 1)]
    assert audit(run)["parts_shipped"] == 2 + 2


def test_no_board_is_planned_that_only_a_broken_saw_takes():
    stock = [("jumbo", 2000, 2000, "", 9), ("small", *WHOLE, "", 9)]
    scenario = scenario_of([("a", *WHOLE, 4, 1)], stock, **PLAIN, saws__little__max_length=1000)
    start = replace(opening_state(scenario), lines=file_lines(scenario), repairs={"main": 100_000.0})
    run = simulate(scenario, start=start)
    assert (audit(run)["on_time"], run.periods[0].saws["main"]) == (1, ())
    assert run.state.repairs == {"main": 100_000 - 15 * 3600}
