"""The shop's file, and what it holds during one transaction."""

from __future__ import annotations

import hashlib
import sqlite3
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache
from typing import Any

from scenarios.scenario import Scenario
from sim.state.events import Event
from sim.state.factory import Factory
from sim.state.ledger import Ledger
from sim.store.database import Format, now, pack, unpack

FORMAT = Format(
    "shop",
    b"SawS",
    1,
    (
        "CREATE TABLE shop (id INTEGER PRIMARY KEY CHECK (id = 1), scenario BLOB NOT NULL, state BLOB NOT NULL)",
        # `edit` is what an undo must do again. It is empty once the change is itself undone.
        """CREATE TABLE journal (
            id INTEGER PRIMARY KEY, time TEXT NOT NULL, period INTEGER NOT NULL, text TEXT NOT NULL, edit BLOB)""",
        # Every line as it was last imported, shipped and cancelled ones too, so that none comes in twice.
        """CREATE TABLE imported (
            line INTEGER PRIMARY KEY, customer_order TEXT NOT NULL, part TEXT NOT NULL,
            due INTEGER NOT NULL, quantity INTEGER NOT NULL)""",
        """CREATE TABLE plans (
            period INTEGER NOT NULL, number INTEGER NOT NULL, basis TEXT NOT NULL, effort REAL, body BLOB NOT NULL,
            PRIMARY KEY (period, number))""",
        """CREATE TABLE periods (
            period INTEGER PRIMARY KEY, events BLOB NOT NULL, patterns BLOB NOT NULL,
            confirmation BLOB NOT NULL, state_before BLOB NOT NULL, entry INTEGER NOT NULL REFERENCES journal)""",
    ),
    durable=True,
)

_scenario_in = lru_cache(maxsize=4)(Scenario.from_json)  # its files are read once, not in every transaction


@dataclass(frozen=True)
class Entry:
    """One change to the shop, in words."""

    time: datetime
    period: int
    text: str


class Books:
    """The ledger's events are those of the present period so far."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection = connection

    @staticmethod
    def opened(connection: sqlite3.Connection, scenario: Scenario, factory: Factory) -> Books:
        connection.execute(
            "INSERT INTO shop VALUES (1, ?, ?)", (pack(scenario.to_json()), _packed(Ledger(scenario, factory)))
        )
        return Books(connection)

    @cached_property
    def scenario(self) -> Scenario:
        return _scenario_in(unpack(self.value("SELECT scenario FROM shop")))

    @cached_property
    def ledger(self) -> Ledger:
        return self._ledger_in(self.value("SELECT state FROM shop"))

    @property
    def factory(self) -> Factory:
        return self.ledger.factory

    @property
    def period(self) -> int:
        return self.factory.period

    @property
    def basis(self) -> str:
        """A digest of all that the planner sees."""
        return hashlib.sha256((self.scenario.to_json() + self.factory.to_json()).encode()).hexdigest()

    def value(self, query: str, *parameters: object) -> Any:
        row = self.connection.execute(query, parameters).fetchone()
        return row[0] if row else None

    def snapshot(self) -> bytes:
        return _packed(self.ledger)

    def restore(self, snapshot: bytes) -> None:
        self.ledger = self._ledger_in(snapshot)

    def save(self) -> None:
        self.connection.execute("UPDATE shop SET state = ?", (self.snapshot(),))

    def adopt(self, scenario: Scenario) -> None:
        self.connection.execute("UPDATE shop SET scenario = ?", (pack(scenario.to_json()),))
        self.scenario = scenario

    def note(self, text: str, edit: object = None, period: int | None = None) -> int:
        row = (now(), period or self.period, text.encode(errors="replace").decode(), edit and pack(edit))
        return int(self.connection.execute("INSERT INTO journal VALUES (NULL, ?, ?, ?, ?)", row).lastrowid or 0)

    def journal(self) -> list[Entry]:
        rows = self.connection.execute("SELECT time, period, text FROM journal ORDER BY id")
        return [Entry(datetime.fromisoformat(time), period, text) for time, period, text in rows]

    def _ledger_in(self, snapshot: bytes) -> Ledger:
        state = unpack(snapshot)
        ledger = Ledger(self.scenario, Factory.from_json(state["factory"]))
        ledger.events = [Event(*row) for row in state["events"]]
        return ledger


def _packed(ledger: Ledger) -> bytes:
    return pack({"factory": ledger.factory.to_json(), "events": ledger.events})
