"""What happens to a confirmation in another process. It is a module of its own so that such a process can import it."""

import itertools
import os
import time

from sim import Shop
from sim.store.database import Database, StorageError


def confirm_when_watched(path, parent):
    shop = Shop(path)
    parent.send("starting")
    began = time.perf_counter()
    shop.confirm(1)
    parent.send(time.perf_counter() - began)


def die_at_statement(path, last):
    shop, connect, numbers = Shop(path), Database._connect, itertools.count()

    def traced(*arguments):
        connection = connect(*arguments)
        connection.set_trace_callback(lambda _: next(numbers) == last and os._exit(9))
        return connection

    Database._connect = traced
    shop.confirm(1)


def confirm_with_room_for(path, size, parent):
    """The system refuses every write past `size` bytes in a file, as it would on a full disk."""
    import resource

    shop = Shop(path)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    try:
        parent.send(shop.confirm(1).plan)
    except StorageError as error:
        parent.send(str(error))


def write_at_once(path, together, parent):
    shop = Shop(path)
    together.wait()
    repeated = shop.confirm(1).repeated
    for _ in range(10):
        shop.receive("MDF", 1)
    parent.send(repeated)
