"""A shop's scenario: its keys stay, while its orders and stock become the shop's own to change."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from optimizer import InputError
from optimizer.core import limits
from scenarios import OrderLine, Reading, Table, read_orders
from scenarios.inputs import order_reading
from scenarios.scenario import Scenario
from scenarios.tables.model import Source
from sim.checks import check_scenario
from sim.factory import Factory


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


def read_order_file(scenario: Scenario, source: Source, reading: Reading | None) -> Table[OrderLine]:
    """Sizes come in the shop's unit, and dates fall in its periods, whatever `reading` says."""
    own = order_reading(scenario.settings)
    table = read_orders(source, replace(reading, unit=own.unit, calendar=own.calendar) if reading else own)
    if table.start and not own.calendar.start:
        raise InputError(
            f"{table.name} has dates, and the shop does not know the date of its period 1; "
            f"set that first, as in orders.start={date.today()}"
        )
    return table
