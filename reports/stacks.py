"""A cutting order, with the stacks that open and close at each pattern."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from optimizer import CuttingOrder
from reports.replace import replace_files
from reports.spreadsheets import table_csv
from reports.tables import Table

FORMAT = 1


def order_document(order: CuttingOrder) -> dict[str, Any]:
    summary = {"max_open_stacks": order.max_open_stacks, "bound": order.bound, "status": order.status}
    timing = {"seconds": round(order.seconds, 4)}
    return {"format": FORMAT, "method": order.method, "order": list(order.order), "summary": summary | timing}


def order_table(order: CuttingOrder) -> Table:
    """For each pattern, the stacks to set up before it and those to take away after it."""
    last = {stack: place for place, stacks in enumerate(order.stacks) for stack in stacks}
    standing: set[str] = set()
    rows = []
    for place, (name, stacks) in enumerate(zip(order.order, order.stacks, strict=True)):
        opens, closes = sorted(stacks - standing), sorted(stack for stack in stacks if last[stack] == place)
        standing.update(opens)
        rows.append((place + 1, name, len(standing), ", ".join(opens), ", ".join(closes)))
        standing.difference_update(closes)
    return Table("Cutting order", ("#", "Pattern", "Open", "Opens", "Closes"), rows)


def write_order(order: CuttingOrder, folder: Path) -> list[Path]:
    files = {"sequence.csv": table_csv(order_table(order)), "sequence.json": json.dumps(order_document(order)).encode()}
    return replace_files(folder, files.items(), ())
