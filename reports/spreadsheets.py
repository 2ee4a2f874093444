"""Tables as CSV and XLSX, in which a name such as =SUM(A1) stays text."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from decimal import Decimal
from io import BytesIO, StringIO
from typing import Any

from optimizer import InputError
from optimizer.core.document import summary_document
from optimizer.core.sizes import size_number, size_text
from reports import tables
from reports.paperwork import Paperwork
from reports.tables import Cell, Table
from reports.text import printable

MOST_ROWS = 1_048_575  # Excel's, under the header
_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_EXCEL_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


def table_csv(table: Table) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles accents."""
    text = StringIO()
    writer = csv.writer(text)
    writer.writerow(column.lower().replace("#", "number") for column in table.columns)
    writer.writerows([_csv_cell(cell) for cell in row] for row in table.rows)
    return text.getvalue().encode("utf-8-sig")


def plan_xlsx(work: Paperwork) -> bytes:
    from openpyxl import Workbook

    makers = (_summary, tables.boards, tables.patterns, tables.parts, tables.offcuts, tables.placements, tables.steps)
    sheets = [make(work) for make in makers]
    for table in sheets:
        if len(table.rows) > MOST_ROWS:
            raise InputError(f"'{table.title}' has {len(table.rows):,} rows, and a worksheet holds {MOST_ROWS:,}")
    book, file = Workbook(write_only=True), BytesIO()
    book.properties.creator = "Sawfloor"
    for table in sheets:
        _fill(book.create_sheet(table.title), table)
    book.save(file)
    return file.getvalue()


def _summary(work: Paperwork) -> Table:
    figures, rules = summary_document(work.plan), work.plan.rules
    if not work.plan.bound:
        figures = {key: value for key, value in figures.items() if key not in ("bound", "gap", "status")}
    areas = {f"{kind} area (m²)": area for kind, area in figures.pop("areas").items()}
    named = {"cut_length": "cut length (m)", "waste": "waste (share)", "gap": "gap (share)"}
    rows: list[Sequence[Cell]] = [("title", work.title), ("plan", work.code), ("unit", rules.unit)]
    rows += [("kerf", rules.kerf), ("trim", rules.trim), ("stages", rules.stages or "free")]
    rows += [(named.get(key, key.replace("_", " ")), value) for key, value in (figures | areas).items()]
    return Table("Summary", ("Figure", "Value"), rows)


def _fill(sheet: Any, table: Table) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: Cell, *, bold: bool = False) -> object:
        if not isinstance(value, str):
            return size_number(value) if isinstance(value, Decimal) else value
        text = WriteOnlyCell(sheet, _EXCEL_ESCAPE.sub("_x005F_", printable(value)) or None)
        text.data_type = "s"
        if bold:
            text.font = Font(bold=True)
        if _FORMULA.match(value):
            text.quotePrefix = True  # so that it is still text after an edit
        return text

    for index, column in enumerate(table.columns):
        longest = max([len(column) + 2, *(len(str(row[index] or "")) for row in table.rows)])
        sheet.column_dimensions[get_column_letter(index + 1)].width = min(longest + 2, 60)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.columns))}{len(table.rows) + 1}"
    sheet.append([cell(column, bold=True) for column in table.columns])
    for row in table.rows:
        sheet.append([cell(value) for value in row])


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, str):
        text = printable(cell)
        return f"'{text}" if _FORMULA.match(text) else text
    return size_text(cell) if isinstance(cell, Decimal) else cell
