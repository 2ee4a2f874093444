from sim import simulate
from tests.sim.factories import scenario_of

STOCK = [("board", 1020, 1020, "", 10)]


def boards_by_period(run):
    return [sum(pattern.count for cut in period.saws.values() for pattern in cut) for period in run.periods]


def test_a_later_part_rides_along_unless_the_horizon_is_one():
    orders = [("big", 1000, 600, 1, 1), ("small", 1000, 300, 1, 2)]
    for horizon, boards in ((2, [1, 0]), (1, [1, 1])):
        scenario = scenario_of(orders, STOCK, planning__horizon=horizon, planning__effort=0.05, offcuts__keep=False)
        assert boards_by_period(simulate(scenario)) == boards


def test_a_peak_that_one_day_cannot_cut_is_started_early():
    short_days = {"calendar__shifts": 1, "calendar__shift_hours": 1.5, "calendar__overtime_hours": 0}
    late = {}
    for policy in ("lot-for-lot", "integrated"):
        orders = [(f"panel {k}", 990 - k, 990, 12, 5) for k in range(10)]
        run = simulate(scenario_of(orders, STOCK, planning__policy=policy, planning__effort=0.02, **short_days))
        late[policy] = run.kpis()["late_lines"]
    assert late["integrated"] == 0 < late["lot-for-lot"]
