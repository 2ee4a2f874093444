"""Flags that say where runs are saved."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from optimizer import InputError
from sawfloor.terminal import tell_notes

if TYPE_CHECKING:
    from sim import Store

StorePath = Annotated[
    Path | None,
    Option("--store", metavar="FILE", help="The file of saved runs.  [default: SAWFLOOR_STORE, or your data folder]"),
]


@dataclass(frozen=True, kw_only=True)
class StoreFlags:
    store: StorePath = None
    save: Annotated[bool, Option("--save/--no-save", help="Whether to use the store of runs at all.")] = True

    def open(self) -> "Store | None":
        """A store that was named must work. The default one is a convenience, and work goes on without it."""
        from sim.store.tasks import LOCATION, Store

        try:
            store = Store(self.store) if self.save else None
            if store:
                store.database.require_writable()
        except InputError as error:
            if self.store or os.environ.get(LOCATION):
                raise
            tell_notes([f"this run is not saved: {error}"])
            return None
        return store
