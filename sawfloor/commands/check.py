"""`sawfloor check`: a file as it was understood."""

from dataclasses import asdict
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Option

from optimizer import Board, Part
from optimizer.core.sizes import square_metres
from optimizer.wording import counted
from sawfloor.flags import CalendarFlags, JsonFlag, PartsArgument, ReadFlags
from sawfloor.terminal import figure, print_json, show, table, tell_notes

if TYPE_CHECKING:
    from scenarios import OrderLine, Table

Kind = Literal["parts", "stock", "orders"]
_ALWAYS_SHOWN = ("name", "length", "width", "quantity", "rotate")
_NUMBERS = ("length", "width", "quantity", "thickness", "value", "cost", "period", "release", "priority")
_MOST_ROWS = 500


def check(
    file: PartsArgument,
    read: ReadFlags,
    calendar: CalendarFlags,
    kind: Annotated[Kind, Option("--as", help="What the file holds.")] = "parts",
    as_json: JsonFlag = False,
) -> None:
    """Show a cut list, a stock list or orders as they were understood."""
    from scenarios import read_orders, read_parts, read_stock

    reader: Any = {"parts": read_parts, "stock": read_stock, "orders": read_orders}[kind]
    found: Table[Any] = reader(file, calendar.applied_to(read.reading()))
    if as_json:
        tell_notes(found.notes)
        print_json(_document(found, "boards" if kind == "stock" else "parts"))
    else:
        _show_rows(found)
        show("", _totals(found), *_columns(found), *(f"Note: {note}" for note in found.notes))


def _rectangle(item: "Part | Board | OrderLine") -> Part | Board:
    return item if isinstance(item, Part | Board) else item.part


def _fields(item: "Part | Board | OrderLine") -> dict[str, Any]:
    from optimizer.core.document import fields_document

    timing = {} if item is _rectangle(item) else {name: value for name, value in vars(item).items() if name != "part"}
    return {**fields_document(_rectangle(item)), **timing}


def _document(found: "Table[Any]", key: str) -> dict[str, object]:
    return {
        "format": 1,
        "unit": found.unit,
        key: [{**_fields(item), "source": _rectangle(item).source} for item in found.items],
        "columns": [asdict(column) for column in found.columns],
        "notes": found.notes,
    }


def _show_rows(found: "Table[Any]") -> None:
    items = found.items[:_MOST_ROWS]
    rows = [_fields(item) for item in items]
    names = [name for name in rows[0] if name in _ALWAYS_SHOWN or any(row[name] for row in rows)]
    lines = [
        [_rectangle(item).source.rpartition(" ")[2], *(_cell(name, row[name], found.unit) for name in names)]
        for item, row in zip(items, rows, strict=True)
    ]
    right = [0, *(place for place, name in enumerate(names, 1) if name in _NUMBERS)]
    show(table(["Row", *map(str.capitalize, names)], lines, right=right))
    if len(found.items) > len(items):
        show(f"and {len(found.items) - len(items):,} more rows; --json has them all")


def _cell(name: str, value: object, unit: str) -> str:
    from reports.text import show_size

    if value is None:
        return "unlimited" if name == "quantity" else ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if name in ("length", "width", "thickness"):
        return show_size(Decimal(str(value)), unit)
    return figure(value, 4) if isinstance(value, float) else str(value)


def _totals(found: "Table[Any]") -> str:
    items = [_rectangle(item) for item in found.items]
    text = f"{found.name}: {counted(len(items), 'row')}"
    if all(item.quantity is not None for item in items):
        area = square_metres(sum((item.area * (item.quantity or 0) for item in items), Decimal(0)), found.unit)
        text += f", {counted(sum(item.quantity or 0 for item in items), 'piece')}, {figure(area)} m²"
    return f"{text}. Sizes are in {found.unit}."


def _columns(found: "Table[Any]") -> list[str]:
    used = [c.field if c.header == c.field else f"{c.field} from '{c.header}'" for c in found.columns if c.field]
    unused = [f"'{column.header}'" for column in found.columns if not column.field]
    return [f"Columns: {', '.join(used)}", *[f"Not used: {', '.join(unused)}"] * bool(unused)]
