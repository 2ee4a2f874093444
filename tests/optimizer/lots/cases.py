"""Order books for the lot-sizing tests, and an audit of the JSON that shares nothing with the product."""

import random
from collections import Counter

from optimizer import Board, Demand, LotTerms, Part, Preferences, Rules

TWO = Rules(stages=2, first_cut="rip")


def example():
    """Example 4.1 of the thesis."""
    parts = [Part("a", 200, 500, 2), Part("b", 500, 200, 5)]
    demands = [Demand(part, period) for period in (1, 2) for part in parts]
    return demands, [Board("board", 700, 700, cost=50)], TWO, Preferences(), LotTerms(cut_cost=100, holding_cost=2)


def small_case(seed):
    draw = random.Random(seed)
    sizes = [(50 * draw.randint(3, 11), 50 * draw.randint(3, 10)) for _ in range(draw.randint(2, 3))]
    demands = [
        Demand(Part(f"p{k}", *size, draw.randint(1, 5)), period)
        for period in range(1, draw.randint(2, 3) + 1)
        for k, size in enumerate(sizes)
    ]
    terms = LotTerms(cut_cost=100, holding_cost=draw.choice([2, 10]))
    return demands, [Board("board", 1000, 800, cost=50)], TWO, Preferences(), terms


def awkward_case(seed):
    """Every setting at once: kerf, trim, turns, two materials, limited stock, releases, prices and caps."""
    draw = random.Random(seed)
    kinds = [
        (
            f"p{k}",
            draw.randint(250, 700) + 0.5,
            draw.randint(200, 500),
            draw.choice(["oak", "ash"]),
            draw.random() < 0.3,
        )
        for k in range(3)
    ]
    demands = []
    for _ in range(7):
        (name, length, width, material, rotate), period = draw.choice(kinds), draw.randint(1, 3)
        part = Part(name, length, width, draw.randint(1, 4), material=material, rotate=rotate, order=f"o{period}")
        demands.append(Demand(part, period, draw.choice([1, 1, period])))
    boards = [
        Board("oak", 1203, 911, cost=40, material="oak"),
        Board("any", 1000, 760, draw.choice([1, 2]), cost=18),
        Board("ash", 1250, 800, cost=30, material="ash"),
        Board("rest", 720, 520, 1, material="ash", offcut=True),
    ]
    rules = Rules(
        kerf=draw.choice([0, 3.2]),
        trim=draw.choice([0, 7]),
        stages=draw.choice([2, 2, 3, None]),
        exact=draw.random() < 0.3,
        first_cut=draw.choice(["rip", "cross", "any"]),
    )
    wanted = Preferences(keep_offcuts=draw.choice([None, (300, 200)]), max_offcuts=draw.choice([None, None, 0, 1]))
    terms = LotTerms(
        cut_cost=3,
        holding_cost=draw.choice([0, 1, 8]),
        prices=draw.choice([{}, {"oak": [30, 55]}]),
        storage=draw.choice([None, None, [0.6, 0.2]]),
    )
    return demands, boards, rules, wanted, terms


def audit(document, demands, terms):
    """The cost, from the rectangles alone. Fails if a part is late, early or surplus, or an offcut never existed."""
    made, rack, cost = Counter(), Counter(), 0.0
    areas = {line.part.name: float(line.part.area) / 1e6 for line in demands}
    for period in document["periods"]:
        number, fresh = period["period"], Counter()
        for pattern in period["patterns"]:
            if pattern["stock"] == "stored offcut":
                assert pattern["from_offcut"]
                rack[pattern["material"], pattern["length"], pattern["width"]] -= pattern["count"]
            else:
                listed = terms.prices.get(pattern["stock"], [pattern["board"]["cost"] or 0])
                cost += pattern["count"] * listed[min(number, len(listed)) - 1]
            for placed in pattern["parts"]:
                made[placed["part"]] += pattern["count"]
                cost += terms.cut_cost * areas[placed["part"]] * pattern["count"]
            for offcut in pattern["offcuts"]:
                fresh[pattern["material"], offcut["length"], offcut["width"]] += pattern["count"]
        assert min(rack.values(), default=0) >= 0
        rack.update(fresh)
        stored = sum(length * width / 1e6 * count for (_, length, width), count in rack.items())
        for name, area in areas.items():
            lines = [line for line in demands if line.part.name == name]
            due = sum(line.part.quantity for line in lines if line.period <= number)
            assert due <= made[name] <= sum(line.part.quantity for line in lines if line.release <= number)
            stored += area * (made[name] - due)
        assert stored <= terms.storage_in(number) + 1e-9
        cost += terms.holding_cost * stored
    return cost
