import pytest

from scenarios.scenario import load_scenario
from sim import Event, simulate
from sim.state.diagnosis import bottleneck, floor_at, late_lines


@pytest.fixture(scope="module")
def run():
    settings = {"periods": 8, "planning.policy": "lot-for-lot", "planning.effort": 0.01, "calendar.shift_hours": 3}
    return simulate(load_scenario("bottleneck", settings))


def saw(name="main", **hours):
    return [Event(1, state, hours=amount, saw=name) for state, amount in hours.items()]


@pytest.mark.parametrize(
    ("events", "cause"),
    [
        ([], "none"),
        (saw(cutting=4, idle=4), "none"),
        ([*saw(cutting=4, idle=4), Event(1, "missed")], "peaks"),
        ([*saw(cutting=4, idle=4), Event(1, "missed"), Event(1, "stockout")], "boards"),
        ([*saw(cutting=8), Event(1, "missed"), Event(2, "idle", hours=8, saw="main")], "rushes"),
        (saw(cutting=8, off=16), "saw"),
        (saw(cutting=6, broken=2), "breakdowns"),
        (saw(cutting=6, blocked=2), "handlers"),
        ([*saw(cutting=6, blocked=2), Event(1, "stack_move", saw="main")], "stations"),
    ],
)
def test_the_cause_follows_the_hours(events, cause):
    assert bottleneck(events).cause == cause


def test_the_busiest_saw_is_named():
    assert bottleneck([*saw("a", cutting=3, idle=5), *saw("b", cutting=7, setup=1)]).saw == "b"


def test_late_lines_add_up_to_the_periods_overdue(run):
    lines = late_lines(run.events)
    assert len(lines) == run.kpis()["late_lines"] > 0
    overdue = sum(event.quantity for event in run.events if event.kind == "overdue")
    assert sum((line.completed or 9) - line.due for line in lines) == overdue


def test_a_period_begins_with_the_rack_that_the_last_one_left(run):
    held = 0
    for record in run.periods:
        start = 24 * (record.period - 1)
        first, last = floor_at(record.events, start - 1e-9), floor_at(record.events, start + 24)
        assert (first.rack, first.boards) == (held, 0)
        assert last.boards == sum(p.count for cut in record.saws.values() for p in cut if not p.board.offcut)
        held = last.rack


def test_a_saw_is_in_the_state_that_spans_the_moment(run):
    events = run.periods[-1].events
    spans = [event for event in events if event.kind in ("cutting", "blocked", "off")]
    assert spans and all(floor_at(events, e.time + e.hours / 2).saws[e.saw].state == e.kind for e in spans)
