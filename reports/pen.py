"""A PDF being written. Positions are points from the top left corner of the page."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from io import BytesIO

from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4, LETTER
from reportlab.pdfgen.canvas import Canvas

from reports.lettering import FONT_LOCK, lettering
from reports.paperwork import Paperwork
from reports.shapes import BASELINE, INK, STYLES, Badge, Box, Drawing, Lines, Style, Text

LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0
GREY, WHITE = "#555555", "#ffffff"
_colour = cache(HexColor)  # parsing it anew took a quarter of a report's time


class Pen:
    def __init__(self, work: Paperwork, what: str) -> None:
        self.work = work
        self.width, self.height = LETTER if work.page == "letter" else A4
        self.file = BytesIO()
        self.canvas = Canvas(self.file, pagesize=(self.width, self.height), pageCompression=1, invariant=1)
        self.canvas.setTitle(f"{work.heading}: {what} of plan {work.code}")
        self.canvas.setCreator("Sawfloor")
        self.canvas.setAuthor("")
        self.canvas.setSubject("")
        self.canvas.setViewerPreference("PrintScaling", "None")

    def text(
        self, x: float, y: float, text: str, size: float, *, bold: bool = False, align: float = LEFT, colour: str = INK
    ) -> None:
        """`y` is the baseline."""
        runs, width, respelled = lettering(text, bold)
        if respelled:
            self.work.note(
                "The PDF files spell some names in Latin letters, for want of a font; report.html has them as written."
            )
        line = self.canvas.beginText(x - align * width * size, self.height - y)
        line.setFillColor(_colour(colour))
        for font, words in runs:
            line.setFont(font, size)
            line.textOut(words)
        self.canvas.drawText(line)

    def rule(self, x: float, y: float, length: float, weight: float, colour: str = INK) -> None:
        self._use(Style(None, colour, weight))
        self.canvas.line(x, self.height - y, x + length, self.height - y)

    def box(self, x: float, y: float, width: float, height: float, style: Style) -> None:
        if style.fill or style.stroke:
            self._use(style)
            self.canvas.rect(x, self.height - y - height, width, height, int(bool(style.stroke)), int(bool(style.fill)))

    def disc(self, x: float, y: float, badge: Badge) -> None:
        self.canvas.setFillColor(_colour(INK))
        self.canvas.circle(x, self.height - y, badge.radius, stroke=0, fill=1)
        label = badge.label
        self.text(x, y + BASELINE * label.size, label.text, label.size, bold=True, align=CENTRE, colour=WHITE)

    def drawing(self, left: float, top: float, drawing: Drawing) -> None:
        def at(x: float, y: float) -> tuple[float, float]:
            x, y = drawing.on_sheet(x, y)
            return left + x, top + y

        for shape in drawing.shapes:
            match shape:
                case Box():
                    style = STYLES[shape.role]
                    size = shape.length * drawing.scale, shape.width * drawing.scale
                    self.box(*at(shape.x, shape.y), *size, style._replace(fill=shape.tint or style.fill))
                case Lines() if shape.segments:
                    self._use(STYLES[shape.role])
                    ends = ((*at(*line[:2]), *at(*line[2:])) for line in shape.segments)
                    self.canvas.lines([(x, self.height - y, to_x, self.height - to_y) for x, y, to_x, to_y in ends])
                case Text():
                    self._centred(*at(shape.x, shape.y), shape)
                case Badge():
                    self.disc(*at(shape.x, shape.y), shape)

    def _centred(self, x: float, y: float, text: Text) -> None:
        self.canvas.saveState()
        self.canvas.translate(x, self.height - y)
        if text.upright:
            self.canvas.rotate(90)
        self.text(0, self.height + BASELINE * text.size, text.text, text.size, bold=text.bold, align=CENTRE)
        self.canvas.restoreState()

    def _use(self, style: Style) -> None:
        if style.fill:
            self.canvas.setFillColor(_colour(style.fill))
        if style.stroke:
            self.canvas.setStrokeColor(_colour(style.stroke))
            self.canvas.setLineWidth(style.weight)
            self.canvas.setDash([style.dash] * 2 if style.dash else [])


@contextmanager
def writing(work: Paperwork, what: str) -> Iterator[Pen]:
    """Afterwards the PDF is in the pen's `file`."""
    with FONT_LOCK:
        pen = Pen(work, what)
        yield pen
        pen.canvas.save()
