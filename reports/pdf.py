"""The report as a PDF: the summary and lists, then a page for each pattern. The sorting list is set alike."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from reports import content
from reports.columns import Row, Type, fact_rows, fill, heading_row, paint, section_rows, step_rows, table_rows
from reports.content import Sheet
from reports.drawing import draw
from reports.lettering import measure, measure_bold
from reports.paperwork import Paperwork
from reports.pen import CENTRE, GREY, RIGHT, Pen, writing
from reports.shapes import Style
from reports.sorting import Orders, in_files, sorting_table
from reports.tables import PrintedTable
from reports.typesetting import clipped, wrapped

MARGIN = 32.0
BODY = 76.0  # where a page's text starts, under its header
GUTTER = 14.0
DRAWING_HEIGHT = 390.0
# Columns, type size and leading, tried in turn until a pattern fits on its page.
DENSITIES = ((2, 9.5, 13.0), (2, 8.0, 10.2), (3, 7.0, 8.4), (4, 5.8, 6.7))
OVERFLOWING = DENSITIES[2]


def report_pdf(work: Paperwork) -> bytes:
    with writing(work, "report") as pen:
        report = _Report(pen)
        report.summary(content.summary(work))
        for sheet in content.sheets(work):
            report.sheet(sheet)
    return pen.file.getvalue()


def sorting_pdf(work: Paperwork) -> bytes:
    return _sorting_pdf(work, "", *sorting_table([("", work)]))


def sorting_files(work: Paperwork, saws: Sequence[tuple[str, Paperwork]] = ()) -> Iterator[tuple[str, bytes]]:
    """sorting.pdf, and sorting-2.pdf and so on. For several saws' paper together, `work` only gives the heading."""
    codes = ", ".join(own.code for _, own in saws)
    for number, some in enumerate(in_files(*sorting_table(saws or [("", work)])), 1):
        yield "sorting.pdf" if number == 1 else f"sorting-{number}.pdf", _sorting_pdf(work, codes, *some)


def _sorting_pdf(work: Paperwork, codes: str, table: PrintedTable, orders: Orders) -> bytes:
    with writing(work, "sorting list") as pen:
        _Report(pen, codes).sorting_list(table, orders)
    return pen.file.getvalue()


class _Report:
    def __init__(self, pen: Pen, codes: str = "") -> None:
        self.pen, self.work, self.codes = pen, pen.work, codes or pen.work.code
        self.width, self.bottom = pen.width - 2 * MARGIN, pen.height - MARGIN - 8
        self.header = ("", "", "", "")
        self.pages = 0

    def summary(self, summary: content.Summary) -> None:
        self._start("Summary", (self.work.heading, self.work.subheading, f"Plan {self.work.code}", ""))
        pitch = (self.width + 6) / len(summary.figures)
        for place, (name, value) in enumerate(summary.figures):
            x = MARGIN + place * pitch
            self.pen.box(x, BODY + 4, pitch - 6, 42, Style("#f2f2f2", None))
            self.pen.text(x + 7, BODY + 18, name, 8.5, colour=GREY)
            self.pen.text(x + 7, BODY + 37, value, min(15, (pitch - 20) / measure_bold(value)), bold=True)
        kind = Type(self.width, 8.5, 12.0)
        rows = [*fact_rows(summary.facts, kind), *(row for table in summary.tables for row in table_rows(table, kind))]
        self._flow(rows, BODY + 56, 1, kind)

    def sorting_list(self, table: PrintedTable, orders: Orders) -> None:
        self._start("Sorting list", (self.work.heading, self.work.subheading, "Sorting list", ""))
        kind = Type(self.width, 8.0, 10.5)
        self._flow(list(section_rows(table, orders, kind)) if orders else [], BODY, 1, kind)

    def sheet(self, sheet: Sheet) -> None:
        self._start(sheet.heading, (sheet.heading, sheet.board, sheet.count, sheet.books))
        top = BODY - 4
        for drawing in draw(sheet.subject, self.width, DRAWING_HEIGHT, measure):
            if top + drawing.height > self.bottom:
                top = self._new_page()
            self.pen.drawing(MARGIN + (self.width - drawing.width) / 2, top, drawing)
            top += drawing.height
        for line in (line for legend in sheet.legend for line in wrapped(legend, self.width / 6.8, measure)):
            top += 8
            self.pen.text(self.pen.width / 2, top, line, 6.8, align=CENTRE, colour=GREY)
        top = top + 9 if top + 100 < self.bottom else self._new_page()
        self._instructions(sheet, top)

    def _instructions(self, sheet: Sheet, top: float) -> None:
        for density in DENSITIES:
            columns, kind, steps, parts = self._set(sheet, *density)
            if columns == 2 and self._fit(steps, top, 1, kind) and self._fit(parts, top, 1, kind):
                paint(self.pen, steps, MARGIN, top, kind)
                paint(self.pen, parts, MARGIN + kind.width + GUTTER, top, kind)
                return
            if self._fit(steps + parts, top, columns, kind):
                break
        else:
            columns, kind, steps, parts = self._set(sheet, *OVERFLOWING)
        self._flow(steps + parts, top, columns, kind)

    def _set(self, sheet: Sheet, columns: int, size: float, leading: float) -> tuple[int, Type, list[Row], list[Row]]:
        kind = Type((self.width + GUTTER) / columns - GUTTER, size, leading, compact=columns > 2)
        steps = [heading_row("Saw steps"), *step_rows(sheet.steps.listed(names=not kind.compact), kind)]
        parts = [heading_row("Stacks"), *fact_rows(sheet.stacks, kind), *table_rows(sheet.parts, kind)]
        return columns, kind, steps, parts

    def _fit(self, rows: Sequence[Row], top: float, columns: int, kind: Type) -> bool:
        start = 0
        for _ in range(columns):
            start = fill(rows, start, self.bottom - top, kind)[1]
        return start >= len(rows)

    def _flow(self, rows: Sequence[Row], top: float, columns: int, kind: Type) -> None:
        start = 0
        while True:
            for column in range(columns):
                chosen, start = fill(rows, start, self.bottom - top, kind)
                paint(self.pen, chosen, MARGIN + column * (kind.width + GUTTER), top, kind)
            if start >= len(rows):
                return
            top = self._new_page()

    def _start(self, bookmark: str, header: tuple[str, str, str, str]) -> None:
        self.header = header
        self._new_page(continued=False)
        self.pen.canvas.bookmarkPage(bookmark)
        self.pen.canvas.addOutlineEntry(bookmark, bookmark)

    def _new_page(self, *, continued: bool = True) -> float:
        pen, right = self.pen, self.pen.width - MARGIN
        if continued:
            pen.text(pen.width / 2, pen.height - 24, "Continued on the next page", 7.5, bold=True, align=CENTRE)
        if self.pages:
            pen.canvas.showPage()
        self.pages += 1
        title, subtitle, count, books = self.header
        # A second page repeats no order to cut, lest the boards be cut twice.
        count, books = ("continued", "") if continued else (count, books)
        pen.text(MARGIN, 48, clipped(title, self.width / 17 - measure_bold(count) - 1, measure_bold), 17, bold=True)
        pen.text(MARGIN, 62, clipped(subtitle, self.width / 9.5 - measure(books) - 1, measure), 9.5)
        pen.text(right, 48, count, 17, bold=not continued, align=RIGHT)
        pen.text(right, 62, books, 9.5, align=RIGHT)
        pen.rule(MARGIN, 68, self.width, 1.2)
        footer = f"Plan {clipped(self.codes, 14, measure)} · {clipped(self.work.heading, 20, measure)}"
        pen.text(MARGIN, pen.height - 24, footer, 7.5, colour=GREY)
        pen.text(right, pen.height - 24, f"Page {self.pages}", 7.5, align=RIGHT, colour=GREY)
        return BODY
