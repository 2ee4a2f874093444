"""The result of a simulation: what was cut and what happened, period by period."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from optimizer import Pattern, PlannedPiece
from optimizer.core import limits
from optimizer.core.document import Json, pattern_document, pattern_from_document, piece_document
from optimizer.core.pieces import Printed, pieces_in, plan_code
from scenarios.scenario import Scenario
from sim.state.events import Event
from sim.state.factory import Factory
from sim.state.kpis import kpis, kpis_by_period, saw_hours

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1


@dataclass(frozen=True)
class PeriodRecord:
    """The patterns that each saw really cut, in order. `bound`, `cost` and `reason` are the plan's."""

    period: int
    saws: Mapping[str, tuple[Pattern, ...]]
    events: tuple[Event, ...] = field(repr=False)
    bound: float = 0.0
    cost: float = 0.0
    notes: tuple[str, ...] = ()
    printed: tuple[Printed, ...] = field(default=(), repr=False, kw_only=True)  # in a real shop, for each pattern
    reason: str = ""

    @property
    def patterns(self) -> tuple[Pattern, ...]:
        """Saw by saw. A piece's `pattern` counts through these."""
        return tuple(pattern for cut in self.saws.values() for pattern in cut)

    @cached_property
    def pieces(self) -> tuple[PlannedPiece, ...]:
        """Every panel that was cut, with the line that it was cut for."""
        return tuple(pieces_in(self.patterns, plan_code(self.patterns, f"period {self.period}"), self.printed))

    def to_document(self, *, events: bool = True) -> Json:
        saws = [{"saw": saw, "patterns": list(map(pattern_document, cut))} for saw, cut in self.saws.items()]
        document = {
            "period": self.period,
            "saws": saws,
            "bound": self.bound,
            "cost": self.cost,
            "notes": list(self.notes),
            "reason": self.reason,
        }
        return document | {"events": list(map(list, self.events))} if events else document

    @staticmethod
    def from_document(document: Mapping[str, Any]) -> PeriodRecord:
        saws = {entry["saw"]: tuple(map(pattern_from_document, entry["patterns"])) for entry in document["saws"]}
        events = tuple(Event(*row) for row in document.get("events", ()))
        return PeriodRecord(
            document["period"],
            saws,
            events,
            document["bound"],
            document["cost"],
            tuple(document["notes"]),
            document.get("reason", ""),
        )


@dataclass(frozen=True)
class Run:
    """One simulation. `state` is the factory at its end. A `cancelled` run has none, and only its finished periods."""

    scenario: Scenario
    seed: int
    periods: tuple[PeriodRecord, ...] = field(repr=False)
    state: Factory | None = field(default=None, repr=False)
    cancelled: bool = False
    notes: tuple[str, ...] = ()

    @cached_property
    def events(self) -> tuple[Event, ...]:
        return tuple(event for record in self.periods for event in record.events)

    def kpis(self, warm_up: int = 0) -> dict[str, float]:
        """Every KPI, leaving out the first `warm_up` periods."""
        return kpis(self.events, warm_up)

    def events_frame(self) -> pd.DataFrame:
        """One row an event."""
        return _frame(list(self.events), columns=Event._fields)

    def kpi_frame(self) -> pd.DataFrame:
        """One row a period, one column a KPI."""
        by_period = kpis_by_period(self.events)
        return _frame(list(by_period.values()), index=list(by_period)).rename_axis("period")

    def saw_frame(self) -> pd.DataFrame:
        """One row for each period and saw, with its hours in each state."""
        return _frame(self.saw_rows())

    def saw_rows(self) -> list[Json]:
        """The hours in each state, a row for each period and saw."""
        return [
            {"period": record.period, "saw": saw, **hours}
            for record in self.periods
            for saw, hours in saw_hours(record.events).items()
        ]

    def to_document(self, warm_up: int = 0) -> Json:
        """What `sawfloor simulate --json` prints."""
        periods = [record.to_document(events=False) | {"kpis": kpis(record.events)} for record in self.periods]
        if sum(p.count * len(p.parts) for record in self.periods for p in record.patterns) <= limits.LISTED_PIECES:
            for period, record in zip(periods, self.periods, strict=True):
                period["pieces"] = list(map(piece_document, record.pieces))
        return {
            "format": FORMAT,
            "scenario": self.scenario.name,
            "seed": self.seed,
            "unit": self.scenario.settings.unit,
            "periods": periods,
            "kpis": self.kpis(warm_up),
            "saw_hours": saw_hours(self.events, warm_up),
            "cancelled": self.cancelled,
            "notes": list(self.notes),
        }


def _frame(rows: list[Any], **labels: Any) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(rows, **labels)
