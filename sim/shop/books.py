"""The shop's file, and what it holds during one transaction."""

from __future__ import annotations

import hashlib
import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache
from typing import Any

from scenarios.scenario import Scenario
from sim.shop.ledger import Count, ShopLedger
from sim.state.events import Event
from sim.state.factory import Factory
from sim.store.database import now, pack, unpack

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
            "INSERT INTO shop VALUES (1, ?, ?)", (pack(scenario.to_json()), _packed(ShopLedger(scenario, factory)))
        )
        return Books(connection)

    @cached_property
    def scenario(self) -> Scenario:
        return _scenario_in(unpack(self.value("SELECT scenario FROM shop")))

    @cached_property
    def ledger(self) -> ShopLedger:
        return self._ledger_in(self.value("SELECT state FROM shop"))

    @property
    def factory(self) -> Factory:
        return self.ledger.factory

    @property
    def period(self) -> int:
        """Known without loading the state, which is slow for a large book."""
        if "ledger" in vars(self):
            return self.factory.period
        return int(self.value("SELECT coalesce(max(period), 0) + 1 FROM periods"))

    @property
    def basis(self) -> str:
        """A digest of all that the planner sees, as it was last saved."""
        scenario, state = map(unpack, self.connection.execute("SELECT scenario, state FROM shop").fetchone())
        remakes = json.dumps(state["remakes"]) if state.get("remakes") else ""
        return hashlib.sha256((scenario + state["factory"] + remakes).encode()).hexdigest()

    @contextmanager
    def keeping_plans_current(self, period: int | None = None, number: int | None = None) -> Iterator[None]:
        """Around a change that does not outdate this plan, or any."""
        before = self.basis
        yield
        self.save()
        query = (
            "UPDATE plans SET basis = ? WHERE (basis, period, number) = (?, coalesce(?, period), coalesce(?, number))"
        )
        self.connection.execute(query, (self.basis, before, period, number))

    def value(self, query: str, *parameters: object) -> Any:
        row = self.connection.execute(query, parameters).fetchone()
        return row[0] if row else None

    def snapshot(self) -> bytes:
        return _packed(self.ledger)

    def restore(self, snapshot: bytes) -> None:
        self.ledger = self._ledger_in(snapshot)

    def save(self) -> None:
        if "ledger" in vars(self):
            self.connection.execute("UPDATE shop SET state = ?", (self.snapshot(),))

    def last_number(self, prefix: str) -> int:
        """Of the offcuts whose ids start so."""
        return int(self.value("SELECT last FROM numbers WHERE prefix = ?", prefix) or 0)

    def use_number(self, prefix: str, number: int) -> None:
        row = prefix, max(number, self.last_number(prefix))
        self.connection.execute("INSERT OR REPLACE INTO numbers VALUES (?, ?)", row)

    def adopt(self, scenario: Scenario) -> None:
        self.connection.execute("UPDATE shop SET scenario = ?", (pack(scenario.to_json()),))
        self.scenario = scenario

    def note(self, text: str, edit: object = None, period: int | None = None) -> int:
        row = (now(), period or self.period, text.encode(errors="replace").decode(), edit and pack(edit))
        return int(self.connection.execute("INSERT INTO journal VALUES (NULL, ?, ?, ?, ?)", row).lastrowid or 0)

    def journal(self) -> list[Entry]:
        rows = self.connection.execute("SELECT time, period, text FROM journal ORDER BY id")
        return [Entry(datetime.fromisoformat(time), period, text) for time, period, text in rows]

    def _ledger_in(self, snapshot: bytes) -> ShopLedger:
        state = unpack(snapshot)
        ledger = ShopLedger(self.scenario, Factory.from_json(state["factory"]))
        ledger.events = [Event(*row) for row in state["events"]]
        ledger.remakes.update(state.get("remakes", {}))
        ledger.counts = {key: Count(**count) for key, count in state.get("counts", {}).items()}
        return ledger


def _packed(ledger: ShopLedger) -> bytes:
    own = {"remakes": +ledger.remakes, "counts": {key: vars(count) for key, count in ledger.counts.items()}}
    return pack({"factory": ledger.factory.to_json(), "events": ledger.events, **own})
