"""`sawfloor simulate`: run a factory over many periods."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from optimizer import Progress
from optimizer.core.sizes import whole_number
from optimizer.wording import counted
from sawfloor.flags import JsonFlag
from sawfloor.flags.scenario import ScenarioArgument, SetFlag, WarmUpFlag, load_start
from sawfloor.flags.storing import StoreFlags
from sawfloor.terminal import print_json, show, tell_files, tell_notes, watching

if TYPE_CHECKING:
    from scenarios import Scenario
    from sim import Run, Store
    from sim.state.factory import Factory
    from sim.state.run import PeriodRecord


def simulate(
    scenario: ScenarioArgument,
    storing: StoreFlags,
    overrides: SetFlag = None,
    seed: Annotated[int, Option(help="Chooses the random orders, breakdowns and spoilage, if there are any.")] = 1,
    warm_up: WarmUpFlag = 0,
    out: Annotated[Path | None, Option(metavar="FOLDER", help="Write the events and KPIs there as CSV.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Run a factory over many periods, and show its KPIs."""
    loaded, start = load_start(scenario, overrides)
    whole_number(warm_up, "--warm-up", most=loaded.periods - 1)
    run = _watched(loaded, seed, start, storing.open())
    if as_json:
        print_json(run.to_document(warm_up))
    else:
        _show_run(run, warm_up)
    tell_notes(run.notes)
    if out:
        from reports.runs import write_run

        tell_files(write_run(run, out, warm_up))


def _watched(scenario: "Scenario", seed: int, start: "Factory | None", store: "Store | None") -> "Run":
    import sim
    from sim.store.working import working
    from sim.tasks.runs import add_run, do_run

    done = 0
    with watching() as watch:

        def report(record: "PeriodRecord") -> None:
            nonlocal done
            done += 1
            watch.report(Progress(done / scenario.periods, f"Period {record.period}"))

        if store is None:
            return sim.simulate(scenario, seed, start=start, on_period=report, cancelled=watch.cancelled)
        with working(store, add_run(store, scenario, seed, start)) as work:
            return do_run(work, report, watch.cancelled)


def _show_run(run: "Run", warm_up: int) -> None:
    from sawfloor.figures import show_kpis

    scenario = run.scenario
    facts = [counted(len(run.periods), "period"), scenario.settings.planning.policy, counted(len(scenario.saws), "saw")]
    facts += [f"seed {run.seed}"] * scenario.is_random + [f"totals after {counted(warm_up, 'period')}"] * bool(warm_up)
    show(f"{scenario.name}: {', '.join(facts)}", *filter(None, [scenario.settings.description]), "")
    show_kpis(run.events, warm_up)
