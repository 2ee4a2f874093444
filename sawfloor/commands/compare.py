"""`sawfloor compare`: a what-if study."""

import csv
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from optimizer import InputError
from optimizer.wording import counted
from sawfloor.flags import JsonFlag, key_values
from sawfloor.flags.scenario import ScenarioArgument, SetFlag, WarmUpFlag, load_start
from sawfloor.flags.storing import StoreFlags
from sawfloor.terminal import print_json, tell_files, tell_notes, watching

if TYPE_CHECKING:
    from sim import Comparison, Store
    from sim.study.design import Design


def compare(
    scenario: ScenarioArgument,
    storing: StoreFlags,
    vary: Annotated[
        list[str] | None,
        Option(metavar="KEY=A,B", help="Values to try for a key; the first is the baseline. Repeatable."),
    ] = None,
    replications: Annotated[int, Option(metavar="N", help="Runs of each variant, on the same seeds.")] = 10,
    overrides: SetFlag = None,
    seed: Annotated[int, Option(help="The first seed.")] = 1,
    warm_up: WarmUpFlag = 0,
    kpi: Annotated[
        list[str] | None, Option(metavar="NAME", help="A KPI to show in place of the usual ones, or all. Repeatable.")
    ] = None,
    workers: Annotated[int | None, Option(metavar="N", help="Local processes.  [default: one a core]")] = None,
    cluster: Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler to run on instead.")] = None,
    out: Annotated[Path | None, Option(metavar="FOLDER", help="Write every run and difference there as CSV.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Try values for any keys of a scenario, and see which differences are real.

    Finished runs are saved as they come. After Ctrl-C or a crash, the same command goes on where it stopped.
    """
    from sawfloor.comparisons import chosen_kpis, show_comparison
    from sim.study.design import design_study

    shown = chosen_kpis(kpi)
    loaded, start = load_start(scenario, overrides)
    design = design_study(
        loaded, _varied(vary or []), replications=replications, seed=seed, warm_up=warm_up, start=start
    )
    tell_notes(loaded.notes)
    comparison = _watched(design, storing.open(), workers, cluster)
    if as_json:
        print_json(comparison.to_document())
    else:
        show_comparison(comparison, shown)
    if comparison.reused:
        tell_notes([f"{counted(comparison.reused, 'run')} came from the store; --no-save does them all afresh"])
    if out:
        from reports.studies import write_study

        tell_files(write_study(comparison, out))


def _varied(flags: list[str]) -> dict[str, list[str]]:
    """A value with a comma in it goes in double quotes."""
    texts = key_values(flags, "--vary")
    if len(texts) < len(flags):
        raise InputError("--vary names a key twice; give all its values at once, as KEY=A,B,C")
    varied = {}
    for key, text in texts.items():
        varied[key] = [value.strip() for row in csv.reader(text.splitlines(), skipinitialspace=True) for value in row]
        if not text or "" in varied[key]:
            raise InputError(f"--vary {key}={text} has an empty value; write none to leave a key unset")
    return varied


def _watched(design: "Design", store: "Store | None", workers: int | None, cluster: str | None) -> "Comparison":
    from sim.store.working import working
    from sim.study.running import run_study
    from sim.tasks.studies import add_study, do_study

    with watching() as watch:
        if store is None:
            return run_study(
                design, workers=workers, cluster=cluster, cancelled=watch.cancelled, on_progress=watch.report
            )
        with working(store, add_study(store, design, workers=workers, cluster=cluster)) as work:
            return do_study(work, watch.report, watch.cancelled)
