"""`sawfloor shop backup` and `restore`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from sawfloor.commands.shop.common import DEFAULT_FILE, ShopFile, open_shop
from sawfloor.terminal import show


def backup(
    target: Annotated[
        Path | None, Argument(metavar="[FILE|FOLDER]", help="By default, a file with the date beside the shop.")
    ] = None,
    file: ShopFile = DEFAULT_FILE,
) -> None:
    """Copy the shop to one new file, and check the copy. The shop may be in use."""
    show(f"Backed up to {open_shop(file).backup(target)}")


def restore(
    source: Annotated[Path, Argument(metavar="BACKUP", help="A file that `shop backup` or a migration wrote.")],
    file: ShopFile = DEFAULT_FILE,
) -> None:
    """Put a backup in the shop's place. The shop may be in use, and what it held is kept in a file beside it."""
    from sim import Shop

    kept = Shop.restore(file, source)
    show(f"Restored {file} from {source}. The shop is in period {Shop(file).period}.")
    if kept:
        show(f"What it held before is in {kept}.")
