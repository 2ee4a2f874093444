"""A shop's scenario: its keys stay, while its orders and stock become the shop's own to change."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from optimizer import InputError
from optimizer.core import limits
from optimizer.core.sizes import whole_number
from scenarios import Calendar, OrderLine, Reading, Table, read_orders, read_parts
from scenarios.inputs import order_reading
from scenarios.scenario import Scenario
from scenarios.tables.model import Source
from sim.simulation.checks import check_scenario
from sim.state.factory import Factory


def shop_scenario(scenario: Scenario) -> Scenario:
    """Without its order file. If that has dates, the day of period 1 is fixed, so that later files agree with it."""
    changes: dict[str, object] = {"orders.file": None}
    if (file := scenario.settings.orders.file) is not None:
        changes["periods"] = None
        if start := read_orders((file, scenario.files[file]), order_reading(scenario.settings)).start:
            changes["orders.start"] = start
    return scenario.with_settings(changes)


def reconfigured(scenario: Scenario, factory: Factory, settings: Mapping[str, object]) -> Scenario:
    for key in settings:
        if key in ("unit", "orders.file") or key.startswith("stock."):
            raise InputError(f"{key} cannot be set in a running shop, whose orders and boards have their own commands")
    changed = scenario.with_settings(settings)
    check_scenario(changed, factory)
    return changed


def outlook(scenario: Scenario, factory: Factory) -> Scenario:
    """Unless the shop sets `periods`, a run lasts until its last open line is due."""
    if scenario.settings.periods or not factory.lines:
        return scenario
    ahead = max(line.due for line in factory.lines) - factory.period + 1
    least = scenario.periods if scenario.settings.demand.orders_per_period else 1
    return scenario.with_settings({"periods": min(max(ahead, least), limits.PERIODS)})


def period_name(scenario: Scenario, period: int) -> str:
    calendar = order_reading(scenario.settings).calendar
    return f"Period {period}" + (f" ({calendar.date_of(period):%a %Y-%m-%d})" if calendar.start else "")


def period_of(scenario: Scenario, when: str) -> int:
    """From a period's number, or a date such as 2027-03-01."""
    if when.isdecimal() and len(when) < 8:
        return whole_number(int(when), "the due period", least=1, most=limits.PERIODS)
    try:
        day = date.fromisoformat(when)
    except ValueError:
        raise InputError(f"'{when}' is neither a period's number nor a date such as 2027-03-01") from None
    return max(1, _dated_calendar(scenario, f"'{when}' is a date").period_of(day))


def read_order_file(scenario: Scenario, source: Source, given: Reading, due: int | None) -> Table[OrderLine]:
    """As the scenario reads its orders, but for what `given` says. With `due`, it is a cut list without periods."""
    own = order_reading(scenario.settings)
    if given.unit not in (None, own.unit):
        raise InputError(f"the shop works in {own.unit}; for sizes in {given.unit}, write that in the file's headers")
    said = {name: value for name, value in vars(given).items() if value not in (None, {}) and name != "calendar"}
    reading = replace(own, **said)
    if due is not None:
        parts = read_parts(source, reading)
        return Table(
            parts.name, tuple(OrderLine(part, due) for part in parts.items), parts.unit, parts.columns, parts.notes
        )
    table = read_orders(source, reading)
    if table.start:
        _dated_calendar(scenario, f"{table.name} has dates")
    return table


def _dated_calendar(scenario: Scenario, why: str) -> Calendar:
    calendar = order_reading(scenario.settings).calendar
    if not calendar.start:
        raise InputError(f"{why}, and the shop's period 1 has no date; set one first, as orders.start={date.today()}")
    return calendar
