"""One feature of the floor at a time, on cases small enough to work out by hand."""

import pytest

from sim import simulate
from tests.sim.factories import audit, scenario_of

BOARD = [("board", 1000, 1000)]
_STEPS = ("board", "turn", "clamp", "unload", "pattern_setup", "material_setup")
# Whole boards, one to a book, at exactly an hour each.
HOURLY = {f"saws.main.{step}_time": 0 for step in _STEPS} | {
    "saws.main.load_time": 3600,
    "saws.main.book_height": 18,
    "cutting.kerf": 0,
    "cutting.trim": 0,
    "calendar.shifts": 1,
    "calendar.shift_hours": 5,
    "calendar.break_hours": 1,
    "planning.policy": "lot-for-lot",
}


def hourly(orders, stock=BOARD, **keys):
    return simulate(scenario_of(orders, stock, **HOURLY | keys))


def spans(run, kind):
    return [(round(e.time, 6), round(e.hours, 6)) for e in run.events if e.kind == kind]


def test_work_stops_for_the_break_and_goes_on_in_overtime():
    prices = {"saws.main.hourly_cost": 10, "costs.overtime": 5, "costs.handler": 1}
    run = hourly([("a", 1000, 1000, 6, 1)], **prices)
    assert spans(run, "cutting") == [(0, 2), (3, 2), (5, 2)]
    assert spans(run, "off") == [(2, 1), (7, 17)]
    kpis = audit(run)
    assert (kpis["overtime_hours"], kpis["overtime_cost"], kpis["labour_cost"]) == (2, 10, 7 * 10 + 7 * 2)


def test_what_the_day_cannot_hold_carries_over():
    run = hourly([("a", 1000, 1000, 7, 1)], **{"calendar.overtime_hours": 1, "periods": 2, "costs.late": 3})
    assert [record.saws["main"][0].count for record in run.periods] == [4, 3]  # overtime could not save the line
    assert audit(run)["late_cost"] == 3


def test_work_ahead_gets_no_overtime():
    run = hourly([("a", 1000, 1000, 1, 1), ("b", 1000, 1000, 5, 2)], **{"planning.policy": "all-at-once"})
    assert run.kpi_frame()["boards"].tolist() == [4, 2]
    assert audit(run)["overtime_hours"] == 0


def test_a_saw_with_one_station_waits_for_each_full_stack():
    keys = {"saws.main.stations": 1, "handling.stack_height": 18, "handling.removal_time": 5400}
    kpis = audit(hourly([("a", 1000, 1000, 3, 1)], **keys))
    assert kpis["blocked_hours"] == pytest.approx(2 * 0.5)
    assert audit(hourly([("a", 1000, 1000, 3, 1)], **keys | {"saws.main.stations": 2}))["blocked_hours"] == 0


def test_saws_queue_for_a_single_handler():
    orders = [(name, 1000, 1000, 1, 1) for name in "abcd"]
    keys = {"saws.main.count": 2, "saws.main.stations": 1, "handling.removal_time": 3600}
    blocked = [audit(hourly(orders, **keys, **{"handling.handlers": n}))["blocked_hours"] for n in (1, 2)]
    assert blocked == [1, 0]


def test_two_parts_at_one_station_cost_a_move():
    keys = {"saws.main.stations": 1, "saws.main.move_time": 900, "costs.stack_move": 0.05}
    kpis = audit(hourly([("a", 1000, 600, 1, 1), ("b", 1000, 400, 1, 1)], **keys))
    assert (kpis["stack_moves"], kpis["max_open_stacks"], kpis["move_cost"]) == (1, 2, 0.05)
    assert kpis["blocked_hours"] == pytest.approx(0.25)


def test_an_offcut_is_kept_fetched_and_cut():
    keys = {"offcuts.fetch_time": 1800, "offcuts.holding_cost": 10}
    run = hourly([("a", 1000, 600, 1, 1), ("b", 1000, 400, 1, 3)], **keys)
    assert run.periods[2].saws["main"][0].board.name == "R1-1"
    kpis = audit(run)
    assert (kpis["boards"], kpis["offcuts_used"], kpis["waste"]) == (1, 1, 0)
    assert (kpis["blocked_hours"], kpis["holding_cost"]) == pytest.approx((0.5, 2 * 0.4 * 10))
    first = run.kpi_frame().loc[1]
    assert (first["waste"], first["gross_waste"]) == pytest.approx((0, 0.4))


@pytest.mark.parametrize(
    ("keys", "scrapped"),
    [
        ({"offcuts.capacity": 1}, [("R2-1", 2)]),
        ({"offcuts.capacity": 1, "offcuts.scrap": "oldest"}, [("R1-1", 2)]),
        ({"offcuts.max_age": 2}, [("R1-1", 3), ("R2-1", 4)]),
    ],
)
def test_the_rack_scraps_by_its_rule(keys, scrapped):
    run = hourly([("a", 1000, 600, 1, 1), ("b", 1000, 650, 1, 2)], periods=4, **keys)
    assert [(e.item, e.period) for e in run.events if e.kind == "offcut_scrapped"] == scrapped


def test_spoiled_parts_are_cut_again_the_same_day():
    kpis = audit(simulate(scenario_of([("a", 600, 400, 60, 1)], saws__main__spoil_rate=0.1)))
    assert kpis["parts_spoiled"] > 0
    assert (kpis["parts_shipped"], kpis["on_time"]) == (60, 1)


def test_a_saw_gets_only_boards_that_it_takes():
    stock = [("jumbo", 3000, 2000, "", 9, "oak"), ("small", 1000, 1000, "", 9, "ply")]
    orders = [("big", 2900, 1900, 20, 1, 1, 0, "oak"), ("little", 900, 900, 20, 1, 1, 0, "ply")]
    run = simulate(scenario_of(orders, stock, saws__little__max_length=1500))
    assert {saw: {p.board.name for p in cut} for saw, cut in run.periods[0].saws.items()} == {
        "main": {"jumbo"},
        "little": {"small"},
    }


def test_the_warm_up_leaves_out_the_first_periods():
    run = hourly([("a", 1000, 1000, 2, 1), ("a", 1000, 1000, 3, 2)])
    assert (run.kpis()["boards"], run.kpis(warm_up=1)["boards"]) == (5, 3)
    assert run.saw_frame()["cutting"].tolist() == [2, 3]
    assert run.events_frame().query("kind == 'shipped'")["quantity"].sum() == 5
