"""Parts and boards as cells of a table."""

from __future__ import annotations

from optimizer import Board, Part
from reports.text import show_size


def shape_cells(item: Part | Board, unit: str) -> dict[str, object]:
    """Inches are text, to show as fractions. Other sizes are numbers, to sort as numbers."""
    sizes = {"Length": item.length, "Width": item.width, "Thickness": item.thickness}
    cells = {
        f"{name} ({unit})": size and (show_size(size, unit) if unit == "in" else float(size))
        for name, size in sizes.items()
    }
    return {**cells, "Material": item.material}


def filled(rows: list[dict[str, object]]) -> list[dict[str, object]]:
    """Without the columns that are empty throughout."""
    used = {name for row in rows for name, cell in row.items() if cell not in (None, "")}
    return [{name: cell for name, cell in row.items() if name in used} for row in rows]
