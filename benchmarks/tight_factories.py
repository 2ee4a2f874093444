"""The default planner beside hand settings, on `bottleneck` and on made-up factories that are as tight.

python -m benchmarks.tight_factories [--factories N] [--seeds N] [--set KEY=VALUE]...

What a run leaves uncut is charged at its board's price, so that being behind saves nothing.
"""

from __future__ import annotations

import argparse
import random
from statistics import fmean

import tomli_w

from benchmarks.markdown import print_header, print_row
from optimizer import Part
from sawfloor.flags import key_values
from scenarios import Scenario, load_scenario, parse_scenario
from sim import simulate
from sim.planning.saws import at_pace, piece_seconds

ORDERS_A_PERIOD = 6


def tight_factory(seed: int, load: float = 0.72, shift_hours: float = 8.0) -> Scenario:
    """Its orders would take the share `load` of its hours, if there were no set-ups, moves or repairs."""
    draw = random.Random(seed)
    materials = ["white", "oak"][: draw.randint(1, 2)]
    products = {
        f"product {number}": {
            "parts": [
                {
                    "name": f"part {number}.{place}",
                    "length": draw.randrange(400, 2000, 2),
                    "width": draw.randrange(120, 620, 2),
                    "quantity": draw.choice([1, 2, 2, 4]),
                    "material": draw.choice(materials),
                }
                for place in range(draw.randint(2, 4))
            ]
        }
        for number in range(draw.randint(3, 5))
    }
    saw = {
        "stations": draw.randint(2, 5),
        "book_height": draw.choice([40, 60, 80]),
        "cut_speed": draw.choice([15, 25]),
        "move_time": draw.choice([60, 120, 180]),
        "pattern_setup_time": draw.choice([30, 120]),
        "time_spread": 0.15,
        "mtbf_hours": 5 * shift_hours,
        "mttr_hours": shift_hours * draw.choice([0.1, 0.25]),
        "hourly_cost": 45,
    }
    given = {
        "periods": 12,
        "demand": {"orders_per_period": ORDERS_A_PERIOD, "min_notice": draw.randint(1, 3), "max_notice": 5},
        "products": products,
        "stock": {"file": "stock.csv"},
        "calendar": {"shifts": 1, "shift_hours": shift_hours, "break_hours": 0, "overtime_hours": shift_hours / 8},
        "handling": {"handlers": 1},
        "saws": {"main": saw} | ({"old": saw | {"cut_speed": 10, "book_height": 40}} if draw.random() < 0.4 else {}),
        "costs": {"holding": 0.02, "overtime": 25, "handler": 22, "late": draw.choice([60, 150])},
    }
    stock = "name,length,width,cost,material\n" + "".join(f"{name},2750,1830,42,{name}\n" for name in materials)
    scenario = parse_scenario(tomli_w.dumps(given), {"stock.csv": stock.encode()}, name=f"made-up {seed}")
    products_a_period = load * 3600 * shift_hours * sum(1 / _seconds(scenario, saw.name) for saw in scenario.saws)
    each = products_a_period / ORDERS_A_PERIOD
    sizes = {"demand.min_quantity": max(1, round(each / 2)), "demand.max_quantity": max(1, round(1.5 * each))}
    return scenario.with_settings(sizes)


def _seconds(scenario: Scenario, name: str) -> float:
    """For the mean product on this saw."""
    saw = at_pace(next(saw for saw in scenario.saws if saw.name == name), scenario.saw_settings[name])
    return fmean(
        sum(
            part.quantity
            * piece_seconds(saw, Part("", part.length, part.width), 999, scenario.boards[0], scenario.rules)
            for part in product.parts
        )
        for product in scenario.settings.products.values()
    )


def outcome(scenario: Scenario, seeds: int) -> tuple[float, float]:
    """The mean share on time, and the mean cost."""
    runs = [simulate(scenario, seed).kpis() for seed in range(1, seeds + 1)]
    costs = (k["total_cost"] + k["board_cost"] * k["parts_open"] / max(1, k["parts_cut"]) for k in runs)
    return fmean(kpis["on_time"] for kpis in runs), fmean(costs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--factories", type=int, default=5)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--set", action="append", dest="settings", metavar="KEY=VALUE")
    asked = parser.parse_args()
    print_header("Factory", "On time", "Cost", "Best by hand", "Its on time", "Its cost", "Default against it")
    for factory in [load_scenario("bottleneck", {"periods": 12}), *map(tight_factory, range(1, asked.factories + 1))]:
        scenario = factory.with_settings(key_values(asked.settings, "--set"))
        limit, pooled = {"planning.max_stacks": scenario.saws[0].stations}, {"planning.policy": "all-at-once"}
        by_hand: dict[str, dict[str, object]] = {
            "`max_stacks`": {**limit},
            "`all-at-once`": {**pooled},
            "both": {**limit, **pooled},
        }
        outcomes = {name: outcome(scenario.with_settings(keys), asked.seeds) for name, keys in by_hand.items()}
        best, (on_time, cost) = min(outcomes, key=lambda name: outcomes[name][1]), outcome(scenario, asked.seeds)
        theirs = f"{outcomes[best][0]:.1%}", f"{outcomes[best][1]:,.0f}", f"{cost / outcomes[best][1] - 1:+.2%}"
        print_row(scenario.name, f"{on_time:.1%}", f"{cost:,.0f}", best, *theirs)


if __name__ == "__main__":
    main()
