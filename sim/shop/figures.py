"""What can be read off a shop."""

from __future__ import annotations

import json

from optimizer.core.document import Json
from scenarios.scenario import Scenario
from sim.shop.shop import Shop
from sim.state.factory import Factory
from sim.state.kpis import KPIS, kpis
from sim.state.ledger import Ledger

# A shop reports what was cut, not when, so it has no saw hours, stacks or the costs of those.
_UNSEEN = {"utilisation", "availability", "books", "breakdowns", "blade_changes", "max_open_stacks", "stack_moves"}
_UNSEEN |= {"labour_cost", "overtime_cost", "move_cost", "upkeep_cost"}
SHOP_KPIS = tuple(name for name, kpi in KPIS.items() if kpi.unit != "h" and name not in _UNSEEN)


def to_order(scenario: Scenario, factory: Factory) -> list[tuple[str, int]]:
    """The boards that the scenario's reorder rule would order now, by name."""
    ledger = Ledger(scenario, factory.copy())
    ledger.close_period()
    return [(event.item, event.quantity) for event in ledger.events if event.kind == "boards_ordered"]


def status_document(shop: Shop) -> Json:
    """What `sawfloor shop status --json` prints."""
    (scenario, factory), plan, so_far = shop.outlook(), shop.planned(), kpis(shop.events())
    state = json.loads(factory.to_json())
    return {
        "format": 1,
        "unit": scenario.settings.unit,
        **{key: state[key] for key in ("period", "lines", "boards", "parts", "rack")},
        "plan": plan and {"number": plan.number, "current": plan.current},
        "to_order": [{"board": name, "quantity": number} for name, number in to_order(scenario, factory)],
        "kpis": {name: so_far[name] for name in SHOP_KPIS},
    }
