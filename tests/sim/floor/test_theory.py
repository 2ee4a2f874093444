"""The floor against queueing theory, reliability theory and the schedule."""

import random
import statistics

import pytest
from scipy import stats

from optimizer import Part, plan
from sim import simulate
from sim.floor.operator import Operator
from sim.floor.wear import Wear
from sim.floor.workday import Workday
from sim.planning.planner import Task, plan_period
from sim.simulation.demand import file_lines
from sim.state.factory import opening_state
from sim.state.kpis import kpis
from sim.state.ledger import Ledger
from tests.sim.factories import random_orders, scenario_of

NO_HANDLING = {"handling.removal_time": 0, "offcuts.fetch_time": 0, "offcuts.store_time": 0}
NONSTOP = {"calendar.shifts": 3, "calendar.break_hours": 0, "calendar.days_per_period": 366, "offcuts.keep": False}


def one_saw(seed, **keys):
    scenario = scenario_of(**NONSTOP, **NO_HANDLING, **keys)
    workday = Workday(Ledger(scenario, opening_state(scenario)))
    operator = Operator(workday, scenario.saws[0], Wear("main", scenario.saw_settings["main"], seed))
    (pattern,) = plan([Part("top", 1800, 900)], scenario.boards, scenario.rules).patterns
    return workday, operator, pattern


def interval(samples):
    return stats.t.interval(0.99, len(samples) - 1, statistics.mean(samples), stats.sem(samples))


def times_in_the_shop(seed, spread, load, jobs):
    """Poisson jobs of one book each. Returns the mean time from arrival to finish, in mean service times."""
    workday, operator, pattern = one_saw(seed, saws__main__time_spread=spread)
    env, chance, times = workday.env, random.Random(seed), []
    service = operator.saw.cycles(pattern)[0].seconds

    def job():
        arrived = env.now
        yield operator.take([Task(pattern)])
        times.append((env.now - arrived) / service)

    def arrivals():
        for _ in range(jobs):
            yield env.timeout(chance.expovariate(load / service))
            env.process(job())

    env.process(arrivals())
    env.run()
    return statistics.mean(times[jobs // 20 :])


@pytest.mark.parametrize("spread", [0, 0.8])
def test_waiting_agrees_with_the_pollaczek_khinchine_formula(spread):
    load = 0.5
    low, high = interval([times_in_the_shop(seed, spread, load, 1_200) - 1 for seed in range(12)])
    expected = load * (1 + spread**2) / (2 * (1 - load))
    assert low < expected < high < low + 0.45 * expected


def test_availability_is_mtbf_over_mtbf_and_mttr():
    """Through `simulate`, on short days, so that repairs and books run over from one period into the next."""
    day = {"calendar.shifts": 1, "calendar.shift_hours": 4, "calendar.overtime_hours": 0}
    saw = {"saws.main.mtbf_hours": 0.6, "saws.main.mttr_hours": 0.2, "saws.main.load_time": 3000}
    scenario = scenario_of([("top", 2700, 1800, 600, 1)], periods=15, planning__policy="lot-for-lot", **day, **saw)
    low, high = interval([simulate(scenario, seed).kpis()["availability"] for seed in range(8)])
    assert low < 0.6 / (0.6 + 0.2) < high < low + 0.12


def test_blades_and_spoilage_follow_their_rates():
    workday, operator, pattern = one_saw(1, saws__main__blade_metres=100, saws__main__spoil_rate=0.1)
    workday.env.run(operator.take([Task(pattern)] * 1_000))
    result = kpis(workday.ledger.events)
    books_per_blade = -(-100_000 // int(pattern.cut_length))
    assert result["blade_changes"] == 999 // books_per_blade
    assert stats.binomtest(result["parts_spoiled"], 1_000, 0.1).pvalue > 0.01


@pytest.mark.parametrize("seed", range(4))
def test_without_chance_the_floor_finishes_when_the_schedule_says(seed):
    saws = {"saws.main.stations": 2, "saws.slow.stations": 1, "saws.slow.cut_speed": 9, "calendar.break_hours": 0}
    stock = [("oak", 2440, 1220, "", 30, "oak"), ("ply", 2000, 1000, "", 12, "ply")]
    scenario = scenario_of(random_orders(random.Random(seed), periods=1), stock, **saws, **NO_HANDLING)
    factory = opening_state(scenario)
    factory.lines = file_lines(scenario)
    planned, run = plan_period(scenario, factory), simulate(scenario)
    finish = max(e.time + e.hours for e in run.events if e.kind in ("cutting", "blocked"))
    assert 3600 * finish == pytest.approx(planned.finish)
    assert run.periods[0].saws == {saw: tuple(t.pattern for t in tasks) for saw, tasks in planned.tasks.items()}
