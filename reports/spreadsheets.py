"""Tables as CSV and XLSX, in which a name such as =SUM(A1) stays text.

Every cell holds its value and none a formula, so previewers and other programs read what Excel shows.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from decimal import Decimal
from io import BytesIO, StringIO
from typing import Any

from optimizer import InputError
from optimizer.core import limits
from optimizer.core.document import summary_document
from optimizer.core.sizes import size_number, size_text
from reports import pieces, tables, totals
from reports.paperwork import Paperwork
from reports.tables import Cell, Table
from reports.text import printable

MOST_ROWS = 1_048_575  # Excel's, under the header
_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")


def table_csv(table: Table) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles accents."""
    text = StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_csv_cell, table.headers([column.lower().replace("#", "number") for column in table.columns])))
    writer.writerows([_csv_cell(cell) for cell in row] for row in table.rows)
    return text.getvalue().encode("utf-8-sig")


def plan_xlsx(work: Paperwork) -> bytes:
    from xlsxwriter import Workbook

    makers = (_summary, tables.boards, tables.patterns, pieces.parts, tables.offcuts, tables.placements, tables.steps)
    sheets = [make(work) for make in (*makers, totals.materials)]
    sheets += [table for make in (totals.batches, totals.bands) if (table := make(work)).rows]
    if work.register.produced.total() <= limits.LISTED_PIECES:
        sheets.append(pieces.pieces(work))
    for table in sheets:
        if len(table.rows) > MOST_ROWS:
            raise InputError(f"'{table.title}' has {len(table.rows):,} rows, and a worksheet holds {MOST_ROWS:,}")
    file = BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"author": "Sawfloor"})
        for table in sheets:
            _fill(book, table)
    return file.getvalue()


def _summary(work: Paperwork) -> Table:
    figures, rules = summary_document(work.plan), work.plan.rules
    if not work.plan.bound:
        figures = {key: value for key, value in figures.items() if key not in ("bound", "gap", "status")}
    areas = {f"{kind} area (m²)": area for kind, area in figures.pop("areas").items()}
    one_job = {f"{key} as one job": value for key, value in figures.pop("one_job", {}).items()}
    figures.pop("banding", None)
    named = {"cut_length": "cut length (m)", "waste": "waste (share)", "gap": "gap (share)"}
    rows: list[Sequence[Cell]] = [("title", work.title), ("plan", work.code), ("unit", rules.unit)]
    rows += [("kerf", rules.kerf), ("trim", rules.trim), ("stages", rules.stages or "free")]
    rows += [(named.get(key, key.replace("_", " ")), value) for key, value in (figures | one_job | areas).items()]
    return Table("Summary", ("Figure", "Value"), rows)


def _fill(book: Any, table: Table) -> None:
    sheet, headers = book.add_worksheet(table.title), table.headers(table.columns)
    # The prefix keeps a text that looks like a formula a text after an edit.
    bold, quoted = book.add_format({"bold": True}), book.add_format({"quote_prefix": True})
    for column, header in enumerate(headers):
        sheet.write_string(0, column, printable(header), bold)
        values = {value for row in table.rows if (value := row[column]) is not None}
        sheet.set_column(column, column, min(max([len(header) + 2, *(len(str(value)) for value in values)]) + 2, 60))
    for row, cells in enumerate(table.rows, 1):
        for column, value in enumerate(cells):
            if isinstance(value, str):
                if value:
                    sheet.write_string(row, column, printable(value), quoted if _FORMULA.match(value) else None)
            elif value is not None:
                sheet.write_number(row, column, size_number(value) if isinstance(value, Decimal) else value)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table.rows), len(headers) - 1)


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, str):
        text = printable(cell)
        return f"'{text}" if _FORMULA.match(text) else text
    return size_text(cell) if isinstance(cell, Decimal) else cell
