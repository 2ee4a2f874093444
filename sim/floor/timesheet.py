"""A saw's states through one period, written as events that add up to the clock."""

from __future__ import annotations

from sim.floor.workday import Workday
from sim.state.hours import HOUR

_INSTANT = 1e-9  # hours


class Timesheet:
    def __init__(self, workday: Workday, saw: str) -> None:
        self._workday, self._saw = workday, saw
        self._changes = [(0.0, "idle", "")]

    def enter(self, state: str, board: str = "") -> None:
        now = self._workday.env.now
        if self._changes[-1][0] == now:
            self._changes.pop()
        if not self._changes or self._changes[-1][1:] != (state, board):
            self._changes.append((now, state, board))

    def busy(self, until: float) -> float:
        """The seconds up to this one in which the saw worked or waited for a handler."""
        ends = [*(start for start, _, _ in self._changes[1:]), until]
        spells = zip(self._changes, ends, strict=True)
        return sum(
            max(0.0, min(end, until) - start) for (start, state, _), end in spells if state not in ("idle", "broken")
        )

    def hand_in(self, closing: float, hourly_cost: float) -> float:
        """Write the period's states up to this working second. Returns the saw's seconds of overtime."""
        workday, hours = self._workday, self._workday.hours
        since, state, _ = self._changes[-1]
        home = max(hours.regular, since if state == "idle" else closing)
        ends = [*(start for start, _, _ in self._changes[1:]), home]
        reached = 0.0
        for (start, state, board), end in zip(self._changes, ends, strict=True):
            for hour, length in hours.spells(start, end):
                self._write("off", reached, hour - reached)
                self._write(state, hour, length, board)
                reached = hour + length
        self._write("off", reached, hours.length - reached)
        extra = (home - hours.regular) / HOUR
        self._write("overtime", hours.hour_of(hours.regular), extra, cost=extra * workday.settings.costs.overtime)
        self._write("staffed", 0.0, hours.paid_hours + extra, cost=(hours.paid_hours + extra) * hourly_cost)
        return home - hours.regular

    def _write(self, kind: str, hour: float, hours: float, board: str = "", cost: float = 0.0) -> None:
        if hours > _INSTANT:
            self._workday.ledger.hour = hour
            self._workday.ledger.write(kind, hours=hours, saw=self._saw, item=board, cost=cost)
