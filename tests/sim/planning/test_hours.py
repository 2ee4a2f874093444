"""The planner minimises what the ledger will charge."""

from datetime import date

import pytest

from optimizer.core.stacks import peak_of, stacks_fed
from sim import simulate
from sim.planning.planner import plan_period
from sim.planning.view import view_of
from sim.simulation.demand import file_lines
from sim.state.factory import Factory, opening_state
from tests.sim.factories import audit, scenario_of

# A part takes a whole board, and a board half an hour, so that a day of four hours cuts eight less its set-up.
WHOLE = (1000, 1000)
STOCK = [("board", *WHOLE, "", 10)]
SLOW = {"cutting.kerf": 0, "cutting.trim": 0, "saws.main.load_time": 1700, "saws.main.book_height": 18}
DAY = {"calendar.shifts": 1, "calendar.shift_hours": 4, "calendar.break_hours": 0, "calendar.overtime_hours": 0}


def run_of(orders, stock=STOCK, **keys):
    run = simulate(scenario_of(orders, stock, **(SLOW | DAY | {key.replace("__", "."): v for key, v in keys.items()})))
    audit(run)
    return run


def cut_by_period(run):
    return [len(record.pieces) for record in run.periods]


def late(run):
    return [event.item for event in run.events if event.kind == "missed"]


def test_idle_hours_go_to_a_tight_day_and_the_plan_says_why():
    run = run_of([("side", *WHOLE, 20, 3)], orders__start=date(2027, 3, 22), costs__holding=0.01)
    assert not late(run)
    assert cut_by_period(run)[0] >= 4
    assert run.periods[0].reason.endswith("parts cut ahead: Wednesday needs 9.7 h and has 4 h.")


def test_nothing_is_cut_ahead_where_every_day_has_its_hours():
    assert cut_by_period(run_of([("side", *WHOLE, 2, 3)], costs__holding=0.01)) == [0, 0, 2]


def test_a_saw_that_cannot_take_the_board_is_no_capacity():
    assert not late(run_of([("side", *WHOLE, 30, 5)], saws__small__max_length=900))


def test_a_slow_saw_counts_for_what_it_can_do_and_shares_a_long_run():
    run = run_of([("side", *WHOLE, 30, 3)], saws__old__load_time=4000, saws__old__book_height=18)
    assert not late(run)
    assert 6 <= sum(pattern.count for record in run.periods for pattern in record.saws["old"]) <= 9


def test_a_small_saw_gets_the_boards_that_it_takes_when_the_large_one_is_full():
    stock = [("double", 2000, 1000, "", 15), ("single", *WHOLE, "", 10)]
    keys = {"saws.small.max_length": 1000, "saws.small.load_time": 1700, "saws.small.book_height": 18}
    assert not late(run_of([("side", *WHOLE, 21, 1)], stock, **keys))


def test_what_is_due_comes_before_what_could_ride_along():
    orders = [("plinth", 1000, 100, 40, 1), ("panel", 1000, 900, 20, 5)]
    run = run_of(orders)
    assert not late(run)
    names = [{part.name for part in pattern.yields} for pattern in run.periods[0].patterns]
    assert sorted(names, key=lambda parts: "plinth" not in parts) == names


def test_one_hopeless_order_makes_no_other_late():
    orders = [("big", *WHOLE, 30, 1), *((f"small {n}", 1000, 500, 2, 2) for n in range(5))]
    assert late(run_of(orders, periods=6, costs__late=100)) == ["big"]


@pytest.mark.parametrize("first", ["a", "b"])
def test_priority_chooses_the_whole_line_that_is_late(first):
    orders = [(name, *WHOLE, 6, 1, 1, 3 * (name == first)) for name in "ab"]
    assert late(run_of(orders, periods=2, costs__late=100)) == [*({"a", "b"} - {first})]


@pytest.mark.parametrize(("price", "lines_late"), [(30, 1), (300, 0)])
def test_overtime_is_worked_only_where_it_pays(price, lines_late):
    keys = {"calendar.overtime_hours": 3, "costs.overtime": 100, "costs.late": price, "periods": 2}
    kpis = run_of([("side", *WHOLE, 10, 1)], **keys).kpis()
    assert (kpis["late_lines"], kpis["overtime_hours"] > 0) == (lines_late, not lines_late)


@pytest.mark.parametrize(("holding", "overtime"), [(0.01, False), (500, True)])
def test_holding_is_weighed_against_overtime(holding, overtime):
    keys = {"calendar.overtime_hours": 4, "costs.overtime": 20, "costs.late": 5000, "costs.holding": holding}
    kpis = run_of([("side", *WHOLE, 12, 2)], **keys).kpis()
    assert (kpis["late_lines"], kpis["overtime_hours"] > 0) == (0, overtime)


MANY_PARTS = [(f"p{n}", 300 + 97 * n, 520 - 41 * n, 45 + n, 1) for n in range(8)]


def test_a_price_on_moves_keeps_plans_within_the_stations():
    free, dear = (simulate(scenario_of(MANY_PARTS, saws__main__stations=2, costs__stack_move=p)) for p in (0, 5))
    assert dear.kpis()["stack_moves"] == 0 < free.kpis()["stack_moves"]
    assert peak_of([stacks_fed(pattern, "part") for pattern in dear.periods[0].patterns]) <= 2
    assert "within 2 stations" in dear.periods[0].reason


def test_a_price_on_patterns_saves_patterns_and_is_charged():
    free, dear = (simulate(scenario_of(MANY_PARTS, planning__effort=0.05, costs__pattern=p)).kpis() for p in (0, 1))
    assert dear["patterns"] <= 0.8 * free["patterns"]
    assert dear["pattern_cost"] == dear["patterns"]


def test_a_lead_leaves_working_periods_for_banding():
    run = run_of([("side", *WHOLE, 1, 8)], planning__lead_periods=2, calendar__working_days=5, costs__holding=1)
    assert cut_by_period(run) == [0, 0, 0, 1, 0, 0, 0, 0]


def test_hours_are_corrected_by_what_the_floor_really_took():
    """The model leaves out the wait for a handler who is slow to clear the only station."""
    orders = [(f"side {n}", 1000, 1000 - n, 1, 1 + n // 4) for n in range(12)]
    run = run_of(orders, saws__main__stations=1, saws__main__load_time=600, handling__removal_time=1500)
    assert view_of(run.scenario, run.state).saws[0].load_time > 1.3 * 600
    assert Factory.from_json(run.state.to_json()) == run.state


def test_room_is_left_for_orders_like_those_that_came_before():
    scenario = scenario_of([("side", *WHOLE, 6, 6, 4)], STOCK, **SLOW, **DAY, costs__holding=0.01)
    calm = Factory(period=5, lines=file_lines(scenario), boards=opening_state(scenario).boards)
    busy = calm.copy()
    busy.arrivals = [((0, 5.0),)] * 4
    assert not plan_period(scenario, calm).patterns
    assert "room for orders not yet known" in plan_period(scenario, busy).reason
