"""A finished task as plain data, to carry it from one store to another."""

from __future__ import annotations

from optimizer.core.document import Json
from sim.store.database import pack, unpack
from sim.store.tasks import Store


def export_task(store: Store, task_id: int) -> Json:
    task = store.task(task_id)
    query = "SELECT period, events, patterns FROM periods WHERE task = ? ORDER BY period"
    with store.database.reading() as connection:
        periods = [[row[0], unpack(row[1]), unpack(row[2])] for row in connection.execute(query, (task_id,))]
    request, result = store.document(task_id, "request", task.kind), store.document(task_id, "result", task.kind)
    return {"kind": task.kind, "title": task.title, "request": request, "result": result, "periods": periods}


def import_task(store: Store, task: Json) -> int:
    task_id = store.add(task["kind"], task["title"], task["request"])
    rows = [(task_id, period, pack(events), pack(patterns)) for period, events, patterns in task["periods"]]
    with store.database.writing() as connection:
        connection.executemany("INSERT INTO periods VALUES (?, ?, ?, ?)", rows)
    store.end(task_id, "done", result=task["result"])
    return task_id
