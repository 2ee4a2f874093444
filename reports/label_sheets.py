"""Labels on sheets for an office printer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import accumulate, count, islice
from typing import NamedTuple

from reportlab.graphics.barcode.code128 import Code128
from reportlab.graphics.barcode.qr import QrCode
from reportlab.lib.units import inch, mm

from reports.label_layout import Barcode, Strokes, Words, laid_out
from reports.labels import Label, labels
from reports.paperwork import Paperwork
from reports.pen import LEFT, RIGHT, Pen, writing
from reports.shapes import INK, Style

BAR = 0.72  # a hundredth of an inch: whole dots at 300 and 600 dpi
QUIET = 10 * BAR
MOST_SHEETS = 250  # in one file


class LabelSheet(NamedTuple):
    columns: int
    rows: int
    width: float
    height: float
    left: float
    top: float
    pitch: float


SHEETS = {
    "a4": LabelSheet(3, 7, 63.5 * mm, 38.1 * mm, 7.2 * mm, 15.15 * mm, 66.04 * mm),  # Avery L7160
    "letter": LabelSheet(3, 10, 2.625 * inch, 1 * inch, 0.1875 * inch, 0.5 * inch, 2.75 * inch),  # Avery 5160
}


def labels_pdf(work: Paperwork) -> bytes:
    return _pdf(work, labels(work))


def label_files(work: Paperwork) -> Iterator[tuple[str, bytes]]:
    """labels.pdf, and labels-2.pdf and so on for what would make it too long."""
    sheet, waiting = SHEETS[work.page], labels(work)
    for number in count(1):
        some = list(islice(waiting, MOST_SHEETS * sheet.columns * sheet.rows))
        if number > 1 and not some:
            return
        yield "labels.pdf" if number == 1 else f"labels-{number}.pdf", _pdf(work, some)


def _pdf(work: Paperwork, some: Iterable[Label]) -> bytes:
    sheet = SHEETS[work.page]
    with writing(work, "labels") as pen:
        for number, label in enumerate(some):
            row, column = divmod(number % (sheet.columns * sheet.rows), sheet.columns)
            if number and not (row or column):
                pen.canvas.showPage()
            with pen.moved(sheet.left + column * sheet.pitch, sheet.top + row * sheet.height):
                _draw(pen, label, sheet)
        pen.canvas.showPage()
    return pen.file.getvalue()


def _draw(pen: Pen, label: Label, sheet: LabelSheet) -> None:
    for mark in laid_out(label, sheet.width, sheet.height):
        match mark:
            case Words(x, y, text, size, bold, right):
                pen.text(x, y, text, size, bold=bold, align=RIGHT if right else LEFT)
            case Strokes(segments, weight):
                pen.lines(segments, Style(None, INK, weight))
            case Barcode():
                _barcode(pen, mark, sheet.width)


def _barcode(pen: Pen, barcode: Barcode, room: float) -> None:
    """Code 128, or a QR code for an id that it cannot hold in the label's width."""
    code, x, y, height = barcode
    widths = _widths(code) if code.isascii() else []
    if widths and x + BAR * sum(widths) + QUIET <= room:
        pen.bars(x, y, BAR, height, list(zip(accumulate(widths, initial=0), widths, strict=False))[::2])
    else:
        pen.canvas.setFillGray(0)
        QrCode(code, width=height, height=height, qrBorder=0).drawOn(pen.canvas, x, pen.height - y - height)


def _widths(code: str) -> list[int]:
    """In modules, of each bar and each gap in turn. ReportLab spells them as letters: A or a is one module."""
    symbol = Code128(code)
    symbol.validate()
    symbol.encode()
    return [letter % 32 for letter in symbol.decompose().encode()]
