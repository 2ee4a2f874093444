"""Start the worker process for a stored task."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
from contextlib import suppress

from sim.store.database import StorageError
from sim.store.tasks import Store


def launch(store: Store, task_id: int) -> subprocess.Popen[bytes] | None:
    """The worker outlives us, and a Ctrl-C meant for us. If it cannot start, the task fails with the reason."""
    log = store.side_file(task_id, "log")
    # -P: a sim.py in the user's folder must not stand in for ours.
    command = [sys.executable, "-P", "-m", "sim.tasks", str(store.path), str(task_id)]
    try:
        log.parent.mkdir(exist_ok=True)
        with log.open("wb") as output:
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env={**os.environ, "PYTHONIOENCODING": "utf-8"},
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
    except OSError as error:
        store.end(task_id, "failed", f"Its process could not start: {error}")
        return None
    threading.Thread(target=_see_out, args=(store, task_id, process), daemon=True).start()
    return process


def _see_out(store: Store, task_id: int, process: subprocess.Popen[bytes]) -> None:
    """While we live we can tell how a worker ended. After that, only its lease tells that it did."""
    code = process.wait()
    if code == 0:
        store.tidy(task_id)
        return
    killed = f"was killed by signal {-code}, perhaps for lack of memory"
    with suppress(StorageError):
        store.mark_dead(task_id, killed if code < 0 else f"stopped with exit status {code}")
