"""A shop's scenario: its keys stay, while its orders and stock become the shop's own to change."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from optimizer import InputError, Part
from optimizer.core import limits
from optimizer.core.sizes import whole_number
from scenarios import Calendar, OrderLine, Reading, Table, read_orders, read_parts
from scenarios.banding import Sizes, orders_to_cut
from scenarios.inputs import order_reading
from scenarios.scenario import Scenario
from scenarios.tables.model import Source
from sim.simulation.checks import check_scenario
from sim.state.factory import Factory
from sim.state.hours import working_days


def shop_scenario(scenario: Scenario) -> Scenario:
    """Without its order file. If that has dates, the day of period 1 is fixed, so that later files agree with it."""
    changes: dict[str, object] = {"orders.file": None}
    if (file := scenario.settings.orders.file) is not None:
        changes["periods"] = None
        if start := read_orders((file, scenario.files[file]), order_reading(scenario.settings)).start:
            changes["orders.start"] = start
    return scenario.with_settings(changes)


def reconfigured(
    scenario: Scenario, factory: Factory, settings: Mapping[str, object], files: Mapping[str, bytes]
) -> Scenario:
    """With other workdays, the start moves so that the present period keeps its date."""
    for key in settings:
        if key in ("unit", "orders.file") or key.startswith("stock."):
            raise InputError(f"{key} cannot be set in a running shop, whose orders and boards have their own commands")
    changed = replace(scenario, files={**scenario.files, **files}).with_settings(settings)
    before, after = scenario.settings.dating, changed.settings.dating
    if before.start and after.start == before.start and after != before and factory.period > 1:
        today = replace(after, start=before.date_of(factory.period))
        changed = changed.with_settings({"orders.start": today.date_of(2 - factory.period)})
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
    calendar, closed = scenario.settings.dating, ", closed" * (not working_days(scenario.settings, period))
    return f"Period {period}" + (f" ({calendar.date_of(period):%a %Y-%m-%d}{closed})" if calendar.start else closed)


def due_in(when: str) -> int | date:
    """A period's number, or a date such as 2027-03-01."""
    if when.isdecimal() and len(when) < 8:
        return whole_number(int(when), "the due period", least=1, most=limits.PERIODS)
    try:
        return date.fromisoformat(when)
    except ValueError:
        raise InputError(f"'{when}' is neither a period's number nor a date such as 2027-03-01") from None


def period_of(scenario: Scenario, due: int | date) -> int:
    """A date before the start gives 0 or less."""
    return _dated_calendar(scenario, f"'{due}' is a date").period_of(due) if isinstance(due, date) else due


def order_line(scenario: Scenario, part: Part, due: int | date, priority: int = 0) -> OrderLine:
    if isinstance(due, date):
        return OrderLine(part, max(1, period_of(scenario, due)), 1, priority, due)
    return OrderLine(part, due, 1, priority)


def read_order_file(
    scenario: Scenario, source: Source, given: Reading, due: int | date | None, sizes: Sizes | None = None
) -> Table[OrderLine]:
    """As the scenario reads its orders, but for what `given` says. With `due`, it is a cut list without periods."""
    own = order_reading(scenario.settings)
    if given.unit not in (None, own.unit):
        raise InputError(f"the shop works in {own.unit}; for sizes in {given.unit}, write that in the file's headers")
    said = {name: value for name, value in vars(given).items() if value not in (None, {}) and name != "calendar"}
    reading = replace(own, **said)
    if due is None:
        table = read_orders(source, reading)
    else:
        parts = read_parts(source, reading)
        lines = tuple(order_line(scenario, part, due) for part in parts.items)
        table = Table(parts.name, lines, parts.unit, parts.columns, parts.notes, raw=parts.raw)
    if table.start:
        _dated_calendar(scenario, f"{table.name} has dates")
    return orders_to_cut(table, scenario.preferences, sizes or scenario.settings.orders.sizes)


def _dated_calendar(scenario: Scenario, why: str) -> Calendar:
    calendar = scenario.settings.dating
    if not calendar.start:
        raise InputError(f"{why}, and the shop's period 1 has no date; set one first, as orders.start={date.today()}")
    return calendar
