"""A period as a row, for runs and shops alike. Events and patterns lie apart, since charts need only the first."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable

from sim.state.events import Event
from sim.state.run import PeriodRecord
from sim.store.database import pack, unpack


def period_columns(record: PeriodRecord) -> tuple[int, bytes, bytes]:
    """The period, its events and its patterns."""
    return record.period, pack(record.events), pack(record.to_document(events=False))


def period_in(row: sqlite3.Row) -> PeriodRecord:
    return PeriodRecord.from_document(unpack(row["patterns"]) | {"events": unpack(row["events"])})


def events_in(rows: Iterable[sqlite3.Row]) -> tuple[Event, ...]:
    return tuple(Event(*event) for row in rows for event in unpack(row["events"]))
