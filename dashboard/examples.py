"""The finished examples that a new store opens on.

They are recorded, since a new install would spend its first minute compiling the optimizer before it had
anything to show. `python -m dashboard.examples` runs them again and records the results.
"""

from __future__ import annotations

import gzip
import json
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

from optimizer.core.document import Json
from scenarios import read_job
from scenarios.scenario import load_scenario
from sim.store.copying import export_task, import_task
from sim.store.tasks import Store, Task
from sim.study.design import design_study
from sim.tasks.launch import launch
from sim.tasks.runs import add_run
from sim.tasks.solves import Solve, add_solve
from sim.tasks.studies import add_study

RECORDING = Path(__file__).with_name("examples.json.gz")
_LOCK = threading.Lock()


def tasks_or_examples(store: Store, *kinds: str) -> list[Task]:
    """The stored tasks of these kinds, the newest first. A store that has none is given the examples."""
    with _LOCK:
        if not store.tasks(*kinds, most=1):
            for task in recorded():
                if task["kind"] in kinds:
                    import_task(store, task)
    return store.tasks(*kinds)


def recorded() -> list[Json]:
    tasks: list[Json] = json.loads(gzip.decompress(RECORDING.read_bytes()))
    return tasks


def _added(store: Store) -> Iterator[int]:
    furniture, kitchens = load_scenario("furniture"), load_scenario("make-to-order")
    day_by_day = furniture.with_settings({"planning.policy": "lot-for-lot"})
    yield add_run(store, day_by_day, title="Example: furniture, each period planned alone")
    yield add_run(store, furniture, title="Example: furniture, planned five periods ahead")
    design = design_study(kitchens, {"planning.policy": ["lot-for-lot", "integrated"]}, replications=5)
    yield add_study(store, design, workers=1, title="Example: does planning ahead pay in a kitchen shop?")
    folder = Path(__file__).parents[1] / "examples"
    job = read_job(folder / "parts.csv", folder / "stock.csv")
    kitchen = Solve("plan", job.lines.items, job.stock.items, kitchens.rules, kitchens.preferences)
    yield add_solve(store, kitchen, "Example: a made-up kitchen")


def record() -> None:
    with tempfile.TemporaryDirectory() as folder:
        store, tasks = Store(Path(folder) / "examples.sqlite"), []
        for task_id in _added(store):
            if worker := launch(store, task_id):
                worker.wait()
            if (task := store.task(task_id)).status != "done":
                raise SystemExit(f"{task.title}: {task.message}")
            tasks.append(export_task(store, task_id))
    RECORDING.write_bytes(gzip.compress(json.dumps(tasks).encode(), mtime=0))


if __name__ == "__main__":
    record()
