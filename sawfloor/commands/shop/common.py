"""What every shop command shares."""

from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from optimizer import Board, Part
from optimizer.core.sizes import size_text

if TYPE_CHECKING:
    from sim import Shop

DEFAULT_FILE = Path("shop.sqlite")
ShopFile = Annotated[Path, Option("--shop", metavar="FILE", envvar="SAWFLOOR_SHOP", help="The shop's file.")]


def open_shop(file: Path) -> "Shop":
    from sim import Shop

    return Shop(file)


def typed_sides(shop: "Shop", text: str) -> tuple[Decimal, Decimal]:
    """A size such as 1200x600, in the shop's unit."""
    from scenarios.tables.units import Units

    unit = shop.scenario.settings.unit
    return Units(unit, unit).sides(text, "the size")


def shape_cells(item: Part | Board, unit: str) -> tuple[str, str]:
    """Its size, and its material with the thickness."""
    from reports.text import show_sides

    thickness = size_text(item.thickness) if item.thickness else ""
    return show_sides(item.length, item.width, unit), f"{item.material} {thickness}".strip()
