"""What settles a doubt. The readers' messages spell a flag only through this module."""

from __future__ import annotations

import re
from typing import NamedTuple

# Each setting of a reading, and its flag. A table read beside the cut list has its own flag for some.
FLAGS = {
    **{name: name for name in ("unit", "decimal", "dates", "encoding", "rotate", "start", "workdays", "groups")},
    **{"columns": "column", "means": "means", "sheet": "sheet"},
}
_OF_ONE_TABLE = ("columns", "means", "sheet")


class Remedy(NamedTuple):
    """A setting with the value to give it. `table` is "stock" or "bands" where it is not for the cut list."""

    setting: str
    value: str = ""
    table: str = ""

    def __str__(self) -> str:
        prefix = f"{self.table}-" if self.table and self.setting in _OF_ONE_TABLE else ""
        value = self.value if re.fullmatch(r"[\w=:./-]*", self.value) else f'"{self.value}"'
        return f"--{prefix}{FLAGS[self.setting]} {value}".rstrip()
