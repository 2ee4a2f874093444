"""A study's runs and differences as CSV files."""

from __future__ import annotations

from pathlib import Path

from optimizer.core.document import Json
from reports.replace import replace_files
from reports.spreadsheets import table_csv
from reports.tables import Table
from sim import Comparison


def study_files(comparison: Comparison) -> dict[str, bytes]:
    """The content of each file, by name."""
    runs: list[Json] = [
        {"variant": variant.label, "seed": seed, **kpis}
        for variant in comparison.variants
        for seed, kpis in variant.runs.items()
    ]
    tables = (
        Table(name, tuple(rows[0] if rows else ()), [tuple(row.values()) for row in rows])
        for name, rows in (("comparison", comparison.rows()), ("runs", runs))
    )
    return {f"{table.title}.csv": table_csv(table) for table in tables}


def write_study(comparison: Comparison, folder: str | Path) -> list[Path]:
    """Write both files, or leave the folder as it was."""
    return replace_files(Path(folder), study_files(comparison).items(), ())
