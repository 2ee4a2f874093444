"""`compare`: do the runs of a study that are not yet stored, and sum them up."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

from optimizer import InputError, Progress
from optimizer.core.sizes import whole_number
from scenarios.scenario import Scenario
from sim.state.factory import Factory
from sim.store.tasks import Kpis, Store
from sim.study import executors
from sim.study.comparison import Comparison, Variant
from sim.study.design import Design, Replication, design_study, replicate, replicate_elsewhere


def compare(
    scenario: Scenario,
    vary: Mapping[str, Sequence[object]],
    *,
    replications: int = 10,
    seed: int = 1,
    warm_up: int = 0,
    start: Factory | None = None,
    workers: int | None = 1,
    cluster: str | None = None,
    store: Store | None = None,
) -> Comparison:
    """Simulate every combination of the values in `vary` on the same seeds. The first is the baseline.

    `warm_up` periods are left out of the KPIs. `workers` is the number of local processes, or None for one a core;
    with more than one, call this under `if __name__ == "__main__":`. `cluster` is a Dask scheduler's address.
    With a `store`, each finished run is saved at once and never done again.
    """
    design = design_study(scenario, vary, replications=replications, seed=seed, warm_up=warm_up, start=start)
    return run_study(design, workers=workers, cluster=cluster, store=store)


def run_study(
    design: Design,
    *,
    workers: int | None = 1,
    cluster: str | None = None,
    store: Store | None = None,
    cancelled: Callable[[], bool] = lambda: False,
    on_progress: Callable[[Progress], None] = lambda _: None,
) -> Comparison:
    """If it is cancelled, the comparison rests on the seeds that every variant has finished."""
    check_machines(workers, cluster)
    by_case = [design.replications(case) for case in design.cases]
    # Seed by seed, so that a study cut short has whole pairs.
    wanted = {run.key: run for runs in zip(*by_case, strict=True) for run in runs}
    known = store.replications(wanted) if store else {}
    missing = {key: run for key, run in wanted.items() if key not in known}
    reused = len(known)

    def report() -> None:
        on_progress(Progress(len(known) / len(wanted), f"{len(known):,} of {len(wanted):,} runs"))

    report()
    for key, kpis in _results(missing, workers or executors.cores(), cluster, cancelled):
        known[key] = kpis
        if store:
            store.add_replication(key, kpis)
        report()
    finished = [place for place in range(len(design.seeds)) if all(runs[place].key in known for runs in by_case)]
    variants = (
        Variant(case.settings, {design.seeds[at]: known[runs[at].key] for at in finished}, case.scenario.is_random)
        for case, runs in zip(design.cases, by_case, strict=True)
    )
    return Comparison(design.cases[0].scenario.name, tuple(variants), len(design.seeds), design.warm_up, reused)


def check_machines(workers: int | None, cluster: str | None) -> None:
    if workers is not None:
        whole_number(workers, "the number of workers", least=1, most=executors.MOST_WORKERS)
    if cluster is not None and not cluster.strip():
        raise InputError("the cluster's address is empty")


def _results(
    runs: Mapping[str, Replication], workers: int, cluster: str | None, cancelled: Callable[[], bool]
) -> Iterator[tuple[str, Kpis]]:
    if cluster:
        yield from executors.spread(replicate_elsewhere, runs, partial(executors.cluster, cluster), cancelled)
    elif (count := min(workers, len(runs))) > 1:
        yield from executors.spread(replicate, runs, partial(executors.processes, count), cancelled)
    else:
        for key, run in runs.items():
            kpis = replicate(run, cancelled)
            if cancelled():  # the run may have been cut short
                return
            yield key, kpis
