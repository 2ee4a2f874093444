"""`sawfloor simulate`: run a factory over many periods."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from optimizer import Progress
from optimizer.core.sizes import whole_number
from sawfloor.flags import JsonFlag, key_values
from sawfloor.flags.storing import StoreFlags
from sawfloor.terminal import count, print_json, show, tell, tell_notes, watching

if TYPE_CHECKING:
    from scenarios import Scenario
    from sim import Run, Store
    from sim.factory import Factory
    from sim.run import PeriodRecord

ScenarioArgument = Annotated[
    str,
    Argument(
        metavar="SCENARIO",
        help="A TOML file, a shop's file, or a bundled name: furniture, make-to-order, bottleneck or glass.",
    ),
]
SetFlag = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a key of the scenario, as in planning.horizon=3. Repeatable."),
]


WarmUpFlag = Annotated[int, Option(metavar="PERIODS", help="Leave the first periods out of the totals.")]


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

        tell(f"Wrote {', '.join(path.name for path in write_run(run, out, warm_up))} to {out}")


def load_start(source: str, overrides: list[str] | None) -> "tuple[Scenario, Factory | None]":
    """A scenario or, from a shop's file, its scenario and the state to go on from."""
    from scenarios import load_scenario
    from sim import Shop
    from sim.store.database import is_sqlite
    from sim.study.design import state_under

    settings = key_values(overrides, "--set")
    if not is_sqlite(source):
        return load_scenario(source, settings), None
    own, state = Shop(source).outlook()
    changed = replace(own, folder=Path.cwd()).with_settings(settings)
    return changed, state_under(state, own, changed)


def _watched(scenario: "Scenario", seed: int, start: "Factory | None", store: "Store | None") -> "Run":
    import sim
    from sim.store.working import working
    from sim.work.runs import add_run, do_run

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
    facts = [count(len(run.periods), "period"), scenario.settings.planning.policy, count(len(scenario.saws), "saw")]
    facts += [f"seed {run.seed}"] * scenario.is_random + [f"totals after {count(warm_up, 'period')}"] * bool(warm_up)
    show(f"{scenario.name}: {', '.join(facts)}", *filter(None, [scenario.settings.description]), "")
    show_kpis(run.events, warm_up)
