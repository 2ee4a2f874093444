"""A period as a row, for runs and shops alike. Events and patterns lie apart, since charts need only the first."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable
from dataclasses import replace

from optimizer.core.pieces import Printed
from sim.state.events import Event
from sim.state.run import PeriodRecord
from sim.store.database import pack, unpack


def period_columns(record: PeriodRecord) -> tuple[int, bytes, bytes]:
    """The period, its events and its patterns."""
    return record.period, pack(record.events), pack(record.to_document(events=False) | {"printed": record.printed})


def period_in(row: sqlite3.Row) -> PeriodRecord:
    document = unpack(row["patterns"])
    record = PeriodRecord.from_document(document | {"events": unpack(row["events"])})
    return replace(record, printed=tuple(Printed(*place) for place in document.get("printed", ())))


def events_in(rows: Iterable[sqlite3.Row]) -> tuple[Event, ...]:
    return tuple(Event(*event) for row in rows for event in unpack(row["events"]))
