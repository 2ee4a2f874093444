"""Studies in the store."""

from __future__ import annotations

from collections.abc import Callable

from optimizer import Progress
from sim.store.tasks import Store
from sim.store.working import Work
from sim.study.comparison import Comparison
from sim.study.design import Design
from sim.study.running import check_machines, run_study

KIND = "study"


def add_study(
    store: Store, design: Design, *, workers: int | None = None, cluster: str | None = None, title: str = ""
) -> int:
    check_machines(workers, cluster)
    baseline = design.cases[0]
    request = {"design": design.to_document(), "workers": workers, "cluster": cluster}
    return store.add(KIND, title or f"{baseline.scenario.name}: {', '.join(baseline.settings) or 'as it is'}", request)


def do_study(
    work: Work, on_progress: Callable[[Progress], None] = lambda _: None, cancelled: Callable[[], bool] = lambda: False
) -> Comparison:
    """The callbacks are for a caller that carries out the study itself, as the command line does."""

    def report(progress: Progress) -> None:
        work.report(progress)
        on_progress(progress)

    request = work.store.document(work.id, "request", KIND)
    comparison = run_study(
        Design.from_document(request["design"]),
        workers=request["workers"],
        cluster=request["cluster"],
        store=work.store,
        cancelled=lambda: work.cancelled() or cancelled(),
        on_progress=report,
    )
    work.result = comparison.to_document()
    work.stopped_early = not comparison.complete
    return comparison


def load_study(store: Store, study_id: int) -> Comparison | None:
    """None until it has ended."""
    result = store.document(study_id, "result", KIND)
    return Comparison.from_document(result) if result else None
