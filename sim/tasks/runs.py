"""Simulations in the store. Each period is written as it ends, so a run can be read while it goes."""

from __future__ import annotations

from collections.abc import Callable

from optimizer import InputError, Progress
from optimizer.core.sizes import whole_number
from scenarios.scenario import Scenario
from sim.simulation.loop import simulate
from sim.state.events import Event
from sim.state.factory import Factory
from sim.state.run import PeriodRecord, Run
from sim.store.periods import events_in, period_columns, period_in
from sim.store.tasks import Store
from sim.store.working import Work

KIND = "simulation"


def add_run(store: Store, scenario: Scenario, seed: int = 1, start: Factory | None = None, title: str = "") -> int:
    whole_number(seed, "the seed", most=2**63 - 1)
    request = {"scenario": scenario.to_json(), "seed": seed, "start": start and start.to_json()}
    return store.add(KIND, title or f"{scenario.name}, seed {seed}", request)


def do_run(
    work: Work,
    on_period: Callable[[PeriodRecord], None] = lambda _: None,
    cancelled: Callable[[], bool] = lambda: False,
) -> Run:
    """The callbacks are for a caller that carries out the run itself, as the command line does."""
    scenario, seed, start = run_inputs(work.store, work.id)

    def keep(record: PeriodRecord) -> None:
        with work.store.database.writing() as connection:
            connection.execute("INSERT INTO periods VALUES (?, ?, ?, ?)", (work.id, *period_columns(record)))
        done = record.period - (start.period - 1 if start else 0)
        work.report(Progress(done / scenario.periods, f"Period {done:,} of {scenario.periods:,}"))
        on_period(record)

    run = simulate(scenario, seed, start=start, on_period=keep, cancelled=lambda: work.cancelled() or cancelled())
    work.result = {"kpis": run.kpis(), "notes": run.notes, "state": run.state and run.state.to_json()}
    work.stopped_early = run.cancelled
    return run


def run_inputs(store: Store, run_id: int) -> tuple[Scenario, int, Factory | None]:
    """The scenario, the seed, and the state that it started from if that was a shop's."""
    request = store.document(run_id, "request", KIND)
    start = Factory.from_json(request["start"]) if request["start"] else None
    return Scenario.from_json(request["scenario"]), request["seed"], start


def run_summary(store: Store, run_id: int) -> tuple[dict[str, float], tuple[str, ...]] | None:
    """The KPIs and notes of a run that has ended without failing."""
    result = store.document(run_id, "result", KIND)
    return (result["kpis"], tuple(result["notes"])) if result else None


def run_events(store: Store, run_id: int, after: int = 0) -> tuple[Event, ...]:
    """The events of the periods that have ended, later than period `after`."""
    query = "SELECT events FROM periods WHERE task = ? AND period > ? ORDER BY period"
    with store.database.reading() as connection:
        return events_in(connection.execute(query, (run_id, after)))


def run_period(store: Store, run_id: int, period: int) -> PeriodRecord:
    with store.database.reading() as connection:
        for row in connection.execute("SELECT * FROM periods WHERE (task, period) = (?, ?)", (run_id, period)):
            return period_in(row)
    raise InputError(f"run {run_id} has no period {period}")


def load_run(store: Store, run_id: int) -> Run:
    """A stored simulation with all its events and patterns. One that did not finish is marked `cancelled`."""
    scenario, seed, _ = run_inputs(store, run_id)
    result = store.document(run_id, "result", KIND) or {"state": None, "notes": ()}
    with store.database.reading() as connection:
        rows = connection.execute("SELECT * FROM periods WHERE task = ? ORDER BY period", (run_id,))
        periods = tuple(map(period_in, rows))
    state = Factory.from_json(result["state"]) if result["state"] else None
    return Run(scenario, seed, periods, state, state is None, tuple(result["notes"]))
