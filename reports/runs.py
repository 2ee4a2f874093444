"""A simulation's events, KPIs and pieces as CSV files."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from optimizer import InputError
from optimizer.core.banding import Banding
from reports.pieces import piece_table, require_listed
from reports.replace import replace_files
from reports.spreadsheets import table_csv
from reports.tables import Table

if TYPE_CHECKING:
    from sim import Run

PIECES = "pieces.csv"


def run_files(run: Run, warm_up: int = 0) -> dict[str, bytes]:
    """The content of each file, by name. Only the totals in kpis.csv leave out the first `warm_up` periods."""
    from sim.state.events import SAW_STATES, Event  # late, so that a plan's paper does not wait for SimPy
    from sim.state.kpis import KPIS, kpis_by_period

    totals = [(name, value, KPIS[name].unit, KPIS[name].definition) for name, value in run.kpis(warm_up).items()]
    periods = [(period, *values.values()) for period, values in kpis_by_period(run.events).items()]
    tables = (
        Table("kpis", ("kpi", "value", "unit", "definition"), totals),
        Table("periods", ("period", *KPIS), periods),
        Table("saws", ("period", "saw", *SAW_STATES), [tuple(row.values()) for row in run.saw_rows()]),
        Table("events", Event._fields, run.events),
    )
    files = {f"{table.title}.csv": table_csv(table) for table in tables}
    with suppress(InputError):  # too many to list, as in the JSON
        files[PIECES] = table_csv(_pieces(run))
    return files


def _pieces(run: Run) -> Table:
    require_listed(sum(pattern.count * len(pattern.parts) for record in run.periods for pattern in record.patterns))
    placed = []
    for record in run.periods:
        cut = [(saw, pattern) for saw, patterns in record.saws.items() for pattern in patterns]
        for piece in record.pieces:
            saw, pattern = cut[piece.pattern - 1]
            placed.append(((record.period, saw), piece, pattern))
    return piece_table(("period", "saw"), placed, Banding(run.scenario.preferences))


def write_run(run: Run, folder: str | Path, warm_up: int = 0) -> list[Path]:
    """Write a simulation's KPIs, periods, saws, events and pieces as CSV files, or leave the folder as it was."""
    earlier = [path for path in [Path(folder) / PIECES] if path.exists()]
    return replace_files(Path(folder), run_files(run, warm_up).items(), earlier)
