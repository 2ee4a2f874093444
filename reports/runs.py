"""A simulation's events and KPIs as CSV files."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from reports.replace import replace_files
from reports.spreadsheets import table_csv
from reports.tables import Table

if TYPE_CHECKING:
    from sim import Run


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
    return {f"{table.title}.csv": table_csv(table) for table in tables}


def write_run(run: Run, folder: str | Path, warm_up: int = 0) -> list[Path]:
    """Write a simulation's KPIs, periods, saws and events as CSV files, or leave the folder as it was."""
    return replace_files(Path(folder), run_files(run, warm_up).items(), ())
