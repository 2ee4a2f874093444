"""Small made-up scenarios that run in moments, for the tests of studies, tasks and shops."""

import random

from scenarios.scenario import parse_scenario
from sim import Shop

STOCK = "name,length,width,quantity,cost,material\nMDF,2000,1000,500,40,mdf\nply,1500,1000,,20,ply\n"
HEADER = "order,release,period,name,length,width,quantity,material\n"
PARTS = ["door,700,400,{},mdf", "side,620,330,{},mdf", "rail,560,110,{},mdf", "back,690,480,{},ply"]
TOML = """
[orders]
file = "orders.csv"
[stock]
file = "stock.csv"
[planning]
policy = "lot-for-lot"
effort = 0.002
[offcuts]
capacity = 4
"""
CHANCE = {"saws.main.spoil_rate": 0.1, "saws.main.time_spread": 0.2}


def order_book(periods, seed=0):
    draw = random.Random(seed)
    return HEADER + "".join(
        f"K{period},{max(1, period - draw.randint(0, 3))},{period},{part.format(draw.randint(1, 14))}\n"
        for period in range(1, periods + 1)
        for part in draw.sample(PARTS, 3)
    )


def workshop(periods=3, settings=None, *, orders=None, seed=0):
    files = {"orders.csv": (orders or order_book(periods, seed)).encode(), "stock.csv": STOCK.encode()}
    return parse_scenario(TOML, files, name="workshop", overrides=settings)


def cabinet_shop(folder, *rows, settings=None):
    """A shop that starts on Monday 2027-03-01, with these `cabinet_file` rows on order."""
    keys = {"orders.file": None, "orders.start": "2027-03-01", "offcuts.capacity": 50, **(settings or {})}
    shop = Shop.start(folder / "shop.sqlite", workshop(settings=keys))
    if rows:
        shop.import_orders(cabinet_file(*rows))
    return shop


def cabinet_file(*rows, header="order,cabinet,name,length,width,quantity,due,edge_l1,material"):
    """A row may leave out its edge and material."""
    filled = (row + ",,mdf"[max(0, row.count(",") - 6) :] * (row.count(",") < 8) for row in rows)
    return "orders.csv", "\n".join([header, *filled]).encode()


def write_workshop(folder, periods=3):
    for name, text in {"orders.csv": order_book(periods), "stock.csv": STOCK, "workshop.toml": TOML}.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "workshop.toml"


def everything(shop):
    """All that a planner can see of a shop, but the times in its journal."""
    return shop.period, shop.state().to_json(), shop.events(), [entry.text for entry in shop.journal()]
