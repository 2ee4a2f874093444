"""`sawfloor check`: a file as it was understood."""

from pathlib import Path
from typing import Annotated

import typer

from sawfloor.flags import ReadFlags
from sawfloor.terminal import show


def check(file: Annotated[Path, typer.Argument(metavar="PARTS")], read: ReadFlags) -> None:
    """Show a cut list as it was understood."""
    from scenarios import read_parts

    show(*(part.label for part in read_parts(file, read.reading()).items))
