"""Labels for parts and offcuts, in the order in which they come off the saw."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from reportlab.graphics.barcode.code128 import Code128
from reportlab.graphics.barcode.qr import QrCode
from reportlab.lib.units import inch, mm

from optimizer import InputError
from optimizer.wording import counted
from reports.lettering import measure, measure_bold
from reports.paperwork import MOST_LABELS, KeptOffcut, Paperwork
from reports.pen import RIGHT, Pen, writing
from reports.text import joined, printable, shown
from reports.typesetting import clipped, wrapped

PADDING = 2.4 * mm
BAR = 0.72  # a hundredth of an inch: whole dots at 300 and 600 dpi
QUIET = 10 * BAR
LONGEST_CODE = 200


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


class Label(NamedTuple):
    mark: str
    name: str
    sides: str
    details: str
    pattern: int
    code: str


def labels_pdf(work: Paperwork) -> bytes:
    sheet = SHEETS[work.page]
    with writing(work, "labels") as pen:
        place = 0
        for form, (label, tallies) in enumerate(groupby(_labels(work), lambda pair: pair[0])):
            # Drawn once and stamped on each copy.
            pen.canvas.beginForm(f"label{form}")
            _draw(pen, label, sheet)
            pen.canvas.endForm()
            for _, tally in tallies:
                if place == sheet.columns * sheet.rows:
                    pen.canvas.showPage()
                    place = 0
                row, column = divmod(place, sheet.columns)
                pen.canvas.saveState()
                pen.canvas.translate(sheet.left + column * sheet.pitch, -sheet.top - row * sheet.height)
                pen.canvas.doForm(f"label{form}")
                pen.text(sheet.width - PADDING, sheet.height - PADDING, tally, 6.5, bold=True, align=RIGHT)
                pen.canvas.restoreState()
                place += 1
        pen.canvas.showPage()
    return pen.file.getvalue()


def _labels(work: Paperwork) -> Iterator[tuple[Label, str]]:
    """Each label with its tally, such as "3 of 40"."""
    totals = work.plan.produced
    singly = totals.total() <= MOST_LABELS
    if not singly:
        work.note(f"With over {MOST_LABELS:,} parts, labels.pdf has one label for each part of each pattern.")
    done = dict.fromkeys(totals, 0)
    offcuts = {number: list(kept) for number, kept in groupby(work.offcuts, lambda kept: kept.pattern_number)}
    for number, pattern in work.numbered():
        for part, each in pattern.yields.items():
            details = joined(part.order and f"Order {shown(part.order)}", work.material(pattern))
            sides = work.sides(part.length, part.width)
            label = Label(f"#{work.part_numbers[part]}", shown(part.name), sides, details, number, work.barcode(part))
            first, copies = done[part] + 1, each * pattern.count
            done[part] += copies
            if singly:
                yield from ((label, f"{copy} of {totals[part]}") for copy in range(first, first + copies))
            else:
                yield label, counted(copies, "piece")
        yield from (_offcut_label(work, kept) for kept in offcuts.get(number, ()))


def _offcut_label(work: Paperwork, kept: KeptOffcut) -> tuple[Label, str]:
    sides, material = work.sides(kept.piece.length, kept.piece.width), work.material(work.pattern(kept.pattern_number))
    label = Label("KEEP", f"Offcut {shown(kept.code)}", sides, material, kept.pattern_number, printable(kept.code))
    return label, counted(kept.quantity, "piece") if kept.quantity > 1 else ""


def _draw(pen: Pen, label: Label, sheet: LabelSheet) -> None:
    """At the page's top left corner."""
    tall = sheet.height > 30 * mm
    size, room = 11 if tall else 9, sheet.width - 2 * PADDING
    y = PADDING + 0.75 * size
    pen.text(sheet.width - PADDING, y, label.mark, size, bold=True, align=RIGHT)
    beside = room - (measure_bold(label.mark) + 0.6) * size
    name_size = max(size - 2, min(size, beside / max(measure_bold(label.name), 1)))
    first, *rest = wrapped(label.name, beside / name_size + 1e-6, measure_bold) if tall else [label.name]
    pen.text(PADDING, y, clipped(first, beside / name_size + 1e-6, measure_bold), name_size, bold=True)
    if rest:
        y += name_size + 1
        second = label.name.removeprefix(first).strip()
        pen.text(PADDING, y, clipped(second, room / name_size, measure_bold), name_size, bold=True)
    y += size + (5 if tall else 2)
    pen.text(PADDING, y, label.sides, min(size + (2 if tall else 1), room / measure(label.sides)))
    y += size + (1 if tall else 0)
    pen.text(PADDING, y, clipped(label.details, room / (size - 2.5), measure), size - 2.5)
    bottom = sheet.height - PADDING
    _barcode(pen, label.code, bottom - 7, bottom - y - (14 if tall else 11), sheet)
    pen.text(PADDING, bottom, f"{clipped(label.code, 10, measure)} · pattern {label.pattern}", 6.5)


def _barcode(pen: Pen, code: str, bottom: float, height: float, sheet: LabelSheet) -> None:
    """Code 128, or a QR code for an id that it cannot hold in the label's width."""
    if not 0 < len(code) <= LONGEST_CODE:
        raise InputError(f"the id '{shown(code)}' must have from 1 to {LONGEST_CODE} characters to fit on a label")
    pen.canvas.setFillColor("#000000")
    bars = Code128(code, barWidth=BAR, barHeight=height, quiet=False) if code.isascii() else None
    if bars is not None and bars.width + 2 * QUIET <= sheet.width:
        bars.drawOn(pen.canvas, max(QUIET, PADDING), pen.height - bottom)
    else:
        side = height + 10
        QrCode(code, width=side, height=side, qrBorder=1).drawOn(
            pen.canvas, sheet.width - PADDING - side, pen.height - bottom - 7
        )
