"""Small scenarios for tests, and an audit of a run that shares no logic with the floor."""

import random
from collections import Counter

import pytest
import tomli_w

from scenarios import parse_scenario

ORDER_COLUMNS = "name,length,width,quantity,period,release,priority,material"
STOCK_COLUMNS = "name,length,width,quantity,cost,material,offcut"


def table(header, rows):
    width = header.count(",") + 1
    lines = [",".join(map(str, (*row, *[""] * (width - len(row))))) for row in rows]
    return "\n".join([header, *lines]).encode()


def scenario_of(orders=(), stock=(), **keys):
    """Rows follow the columns above. A key such as planning.horizon is written planning__horizon."""
    named = {"orders": (ORDER_COLUMNS, orders), "stock": (STOCK_COLUMNS, stock)}
    files = {f"{name}.csv": table(*content) for name, content in named.items() if content[1]}
    given = {name.removesuffix(".csv"): {"file": name} for name in files} | {"planning": {"effort": 0.002}}
    overrides = {key.replace("__", "."): value for key, value in keys.items()}
    return parse_scenario(tomli_w.dumps(given), files, overrides=overrides)


def random_orders(chance, periods, lines=14):
    parts = [
        (f"P{n}", chance.randint(200, 1500), chance.randint(150, 800), chance.choice(["oak", "oak", "ply"]))
        for n in range(7)
    ]
    orders = []
    for _ in range(lines):
        name, length, width, material = chance.choice(parts)
        due = chance.randint(1, periods)
        release = chance.randint(max(1, due - 3), due)
        orders.append((name, length, width, chance.randint(1, 12), due, release, chance.randint(0, 2), material))
    return orders


def random_scenario(seed):
    """Short days, little or no stock, one station and every kind of mishap, mixed at random."""
    chance = random.Random(seed)
    pick, periods = chance.choice, chance.randint(3, 7)
    stock = [
        ("oak board", 2440, 1220, pick(["", "", 0, 3, 9]), 30, "oak"),
        ("ply board", 2000, 1000, pick(["", 0, 2]), 12, "ply"),
        ("old piece", 900, 700, 2, 0, "oak", "yes"),
    ]
    keys = {
        "periods": periods,
        "cutting.stages": pick([2, 3, "free"]),
        "planning.policy": pick(["integrated", "lot-for-lot", "all-at-once"]),
        "planning.horizon": pick([1, 3]),
        "planning.max_stacks": pick([None, None, 1, 2]),
        "offcuts.capacity": pick([0, 2, 60]),
        "offcuts.max_age": pick([None, 2]),
        "offcuts.scrap": pick(["smallest", "oldest"]),
        "supply.order_quantity": pick([0, 4]),
        "supply.lead_time": 2,
        "supply.max_delay": pick([0, 1]),
        "calendar.shifts": pick([1, 2]),
        "calendar.shift_hours": pick([0.1, 0.4, 8]),
        "calendar.break_hours": pick([0, 0.05]),
        "calendar.overtime_hours": pick([0, 0.2, 8]),
        "calendar.working_days": pick([7, 7, 3]),
        "calendar.days_per_period": pick([1, 1, 2]),
        "handling.handlers": pick([1, 2]),
        "handling.stack_height": pick([40, 1200]),
        "saws.main.count": pick([1, 2]),
        "saws.main.stations": pick([1, 1, 3, 8]),
        "saws.main.mtbf_hours": pick([None, 0.2]),
        "saws.main.mttr_hours": pick([0.05, 10]),
        "saws.main.blade_metres": pick([None, 40]),
        "saws.main.spoil_rate": pick([0, 0.15]),
        "saws.main.time_spread": pick([0, 0.5]),
    }
    return scenario_of(random_orders(chance, periods), stock, **keys)


def audit(run):
    """Check the run's JSON as an outside program would, and its KPIs against that."""
    document, scenario = run.to_document(), run.scenario
    kpis, limit = document["kpis"], scenario.settings.planning.max_stacks
    rack = Counter((b.length, b.width) for b in scenario.boards if b.offcut for _ in range(b.quantity))
    opening = float(sum(length * width * count for (length, width), count in rack.items())) / 1e6
    made, bought = Counter(), 0.0
    for period in document["periods"]:
        patterns = [pattern for saw in period["saws"] for pattern in saw["patterns"]]
        rack.subtract((p["length"], p["width"]) for p in patterns if p["from_offcut"] for _ in range(p["count"]))
        assert min(rack.values(), default=0) >= 0, "an offcut is cut that no earlier period made"
        for pattern in patterns:
            rack.update([(piece["length"], piece["width"]) for piece in pattern["offcuts"]] * pattern["count"])
            made.update([placed["part"] for placed in pattern["parts"]] * pattern["count"])
            bought += 0 if pattern["from_offcut"] else pattern["length"] * pattern["width"] * pattern["count"] / 1e6
        assert all(most_open_stacks(saw["patterns"]) <= (limit or 10**6) for saw in period["saws"])
        assert period["kpis"]["offcuts_held"] <= scenario.settings.offcuts.capacity
        assert period["kpis"]["parts_open"] >= 0
        _check_released(run, made, period["period"])
    lost = sum(kpis[f"{kind}_area"] for kind in ("kerf", "trim", "scrap", "spoiled", "scrapped_offcut"))
    assert kpis["board_area"] == pytest.approx(bought)
    assert bought + opening == pytest.approx(kpis["shipped_area"] + kpis["part_stock_area"] + kpis["rack_area"] + lost)
    assert made.total() == kpis["parts_shipped"] + kpis["parts_in_stock"] + kpis["parts_spoiled"]
    assert kpis["parts_ordered"] == kpis["parts_shipped"] + kpis["parts_open"]
    assert kpis["parts_open"] == sum(line.left for line in run.state.lines)
    _check_clock(run)
    return kpis


def most_open_stacks(patterns):
    rows = [{placed["part"] for placed in pattern["parts"]} for pattern in patterns]
    return max((len(set().union(*rows[: n + 1]) & set().union(*rows[n:])) for n in range(len(rows))), default=0)


def _check_released(run, made, period):
    allowed = Counter()
    for event in run.events:
        if event.kind in ("ordered", "spoiled") and max(event.period, event.release) <= period:
            allowed[event.item] += event.quantity
    assert not made - allowed, "a part is cut before it is ordered"


def _check_clock(run):
    """Each saw is in exactly one state at every moment."""
    states = ("cutting", "setup", "blocked", "broken", "idle", "off")
    length = 24 * run.scenario.settings.calendar.days_per_period
    for saw in run.scenario.saws:
        now = (run.periods[0].period - 1) * length
        for event in run.events:
            if event.saw == saw.name and event.kind in states:
                assert abs(event.time - now) < 1e-6
                now = event.time + event.hours
        assert now == pytest.approx(run.periods[-1].period * length)
