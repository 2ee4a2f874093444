"""How the shop stands, and how it got there."""

from pathlib import Path
from typing import Annotated

from typer import Option

from sawfloor.commands.shop.common import DEFAULT_FILE, ShopFile, open_shop
from sawfloor.flags import JsonFlag
from sawfloor.terminal import print_json, show, table, tell_files


def status(as_json: JsonFlag = False, file: ShopFile = DEFAULT_FILE) -> None:
    """The period, what is due, what is in stock, and the KPIs so far."""
    from sawfloor.shop_views import show_status
    from sim.shop.figures import status_document

    shop = open_shop(file)
    if as_json:
        print_json(status_document(shop))
    else:
        show_status(shop)


def history(
    out: Annotated[Path | None, Option(metavar="FOLDER", help="Write the events and KPIs there as CSV.")] = None,
    as_json: JsonFlag = False,
    file: ShopFile = DEFAULT_FILE,
) -> None:
    """The confirmed periods, with the simulation's KPIs."""
    from reports.runs import write_run
    from sawfloor.figures import show_kpis

    shop = open_shop(file)
    if as_json:
        print_json(shop.history().to_document())
    elif events := shop.events():
        show_kpis(events)
    else:
        show("No period is confirmed yet.")
    if out:
        tell_files(write_run(shop.history(), out))


def journal(file: ShopFile = DEFAULT_FILE) -> None:
    """Every change that was made, and when."""
    entries = open_shop(file).journal()
    rows = [(f"{entry.time.astimezone():%Y-%m-%d %H:%M}", entry.period, entry.text) for entry in entries]
    show(table(("Time", "Period", "Change"), rows, right=(1,)))
