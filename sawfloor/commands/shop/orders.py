"""`sawfloor shop orders`."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from optimizer import Part
from optimizer.wording import counted
from sawfloor.commands.shop.common import DEFAULT_FILE, ShopFile, open_shop, shape_cells, typed_sides
from sawfloor.flags import ReadFlags
from sawfloor.terminal import show, table, tell_notes

if TYPE_CHECKING:
    from sim.shop.orders import Imported

ChangedFlag = Annotated[
    Literal["refuse", "update", "add"],
    Option(help="What to do with a line that came in before with another quantity or due period."),
]
_DUE = "A period, or a date such as 2027-03-01."


def list_orders(file: ShopFile = DEFAULT_FILE) -> None:
    """The open lines, the most urgent first."""
    scenario, factory = open_shop(file).outlook()
    rows = [
        (
            line.id,
            line.part.order,
            line.part.name,
            *shape_cells(line.part, scenario.settings.unit),
            line.part.quantity,
            line.shipped or "",
            line.due,
            ", ".join(
                ["late"] * (line.due < factory.period)
                + [f"priority {line.priority}"] * bool(line.priority)
                + [f"released in period {line.release}"] * (line.release > factory.period)
            ),
        )
        for line in sorted(factory.lines, key=lambda line: line.urgency)
    ]
    headers = ("Line", "Order", "Part", "Size", "Material", "Ordered", "Shipped", "Due", "")
    show(table(headers, rows, right=(5, 6, 7)) if rows else "No order is open.")


def import_orders(
    orders: Annotated[Path, Argument(help="A CSV file or workbook of order lines or, with --due, a cut list.")],
    read: ReadFlags,
    due: Annotated[str | None, Option(metavar="WHEN", help=f"For a cut list: when it is due. {_DUE}")] = None,
    order: Annotated[str, Option(metavar="NAME", help="The order of the lines that name none.")] = "",
    dates: Annotated[
        Literal["dmy", "mdy", "ymd"] | None, Option(help="The order in dates, where a file leaves it in doubt.")
    ] = None,
    changed: ChangedFlag = "refuse",
    file: ShopFile = DEFAULT_FILE,
) -> None:
    """Add the lines of a file. Those that came in before are skipped, so a file can be imported again."""
    from sim.shop.setup import period_of

    shop = open_shop(file)
    period = None if due is None else period_of(shop.scenario, due)
    _show(shop.import_orders(orders, replace(read.reading(), dates=dates), due=period, order=order, changed=changed))


def add(
    part: Annotated[str, Argument(help="The part's name.")],
    size: Annotated[str, Argument(metavar="LxW")],
    quantity: int,
    due: Annotated[str, Option(metavar="WHEN", help=_DUE)],
    order: Annotated[str, Option(metavar="NAME", help="The customer's order.")] = "",
    material: Annotated[str, Option(metavar="NAME")] = "",
    thickness: Annotated[str | None, Option(metavar="SIZE")] = None,
    rotate: Annotated[bool, Option("--rotate", help="The part may lie across the grain.")] = False,
    priority: Annotated[int, Option(help="Of lines due together, the higher goes first.")] = 0,
    changed: ChangedFlag = "refuse",
    file: ShopFile = DEFAULT_FILE,
) -> None:
    """Add one line."""
    from scenarios import OrderLine
    from scenarios.tables.units import Units
    from sim.shop.setup import period_of

    shop = open_shop(file)
    unit = shop.scenario.settings.unit
    thick = None if thickness is None else Units(unit, unit).size(thickness, "--thickness")
    wanted = Part(
        part, *typed_sides(shop, size), quantity, material=material, thickness=thick, rotate=rotate, order=order
    )
    _show(shop.add_orders([OrderLine(wanted, period_of(shop.scenario, due), 1, priority)], changed=changed))


def change(
    name: Annotated[str, Argument(metavar="LINE|ORDER", help="A line such as L7, or an order for all its lines.")],
    quantity: Annotated[int | None, Option(help="The whole quantity, with what has shipped.")] = None,
    due: Annotated[str | None, Option(metavar="WHEN", help=_DUE)] = None,
    priority: Annotated[int | None, Option(help="Of lines due together, the higher goes first.")] = None,
    file: ShopFile = DEFAULT_FILE,
) -> None:
    """Change a quantity, a due period or a priority."""
    from sim.shop.setup import period_of

    shop = open_shop(file)
    period = None if due is None else period_of(shop.scenario, due)
    show(*shop.change_order(name, quantity=quantity, due=period, priority=priority))


def cancel(names: Annotated[list[str], Argument(metavar="LINE|ORDER...")], file: ShopFile = DEFAULT_FILE) -> None:
    """Cancel what has not shipped. Parts already cut stay in stock."""
    show(*open_shop(file).cancel_orders(*names))


def _show(done: "Imported") -> None:
    tell_notes(done.notes)
    ids = " to ".join(dict.fromkeys(done.added[:1] + done.added[-1:]))
    show(f"Added {counted(len(done.added), 'line')}" + f": {ids}" * bool(ids))
    if done.updated:
        show(f"Updated {counted(len(done.updated), 'line')}: {', '.join(done.updated)}")
    if done.known:
        advice = "If they are new, give them an order of their own"
        show(f"Skipped {counted(done.known, 'line')} that came in before. {advice}")


COMMANDS: dict[str, Callable[..., None]] = {
    "list": list_orders,
    "import": import_orders,
    "add": add,
    "change": change,
    "cancel": cancel,
}
