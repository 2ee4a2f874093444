"""A PDF being written. Positions are points from the top left corner of the page.

ReportLab keeps the pages and embeds the fonts. The marks are written as PDF operators, for speed.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from io import BytesIO

from reportlab import rl_config
from reportlab.lib.pagesizes import A4, LETTER
from reportlab.pdfbase.pdfmetrics import getFont
from reportlab.pdfgen.canvas import Canvas

from reports.lettering import FONT_LOCK, lettering
from reports.paperwork import Paperwork
from reports.shapes import BASELINE, INK, STYLES, Badge, Box, Drawing, Lines, Segment, Style, Text

LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0
GREY, WHITE = "#555555", "#ffffff"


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
        self._write = self.canvas.addLiteral
        self._encoded = cache(self._encode)

    def text(
        self, x: float, y: float, text: str, size: float, *, bold: bool = False, align: float = LEFT, colour: str = INK
    ) -> None:
        """`y` is the baseline."""
        letters, width = self._encoded(text, bold)
        place = f"{size:.2f} 0 0 {size:.2f} {x - align * width * size:.2f} {self.height - y:.2f}"
        self._write(f"BT {_rgb(colour)} rg {place} Tm {letters} ET")

    @contextmanager
    def moved(self, right: float, down: float) -> Iterator[None]:
        self._write(f"q 1 0 0 1 {right:.2f} {-down:.2f} cm")
        yield
        self._write("Q")

    def rule(self, x: float, y: float, length: float, weight: float, colour: str = INK) -> None:
        self.lines([(x, y, x + length, y)], Style(None, colour, weight))

    def lines(
        self, segments: Iterable[Segment], style: Style, left: float = 0, top: float = 0, scale: float = 1
    ) -> None:
        self._write(f"{_paint(style)} {_path(tuple(segments), left, self.height - top, scale)} S")

    def box(self, x: float, y: float, width: float, height: float, style: Style) -> None:
        if style.fill or style.stroke:
            operator = "S" if not style.fill else "B" if style.stroke else "f"
            self._write(f"{_paint(style)} {x:.2f} {self.height - y:.2f} {width:.2f} {-height:.2f} re {operator}")

    def bars(self, x: float, y: float, module: float, height: float, bars: Iterable[tuple[int, int]]) -> None:
        """Black bars down from `y`, each with its start and width in modules."""
        path = " ".join(f"{start} 0 {width} 1 re" for start, width in bars)
        self._write(f"q 0 g {module} 0 0 {-height:.2f} {x:.2f} {self.height - y:.2f} cm {path} f Q")

    def disc(self, x: float, y: float, badge: Badge) -> None:
        """A line of no length with round ends."""
        centre, label = f"{x:.2f} {self.height - y:.2f}", badge.label
        self._write(f"q {_paint(Style(None, INK, round(2 * badge.radius, 1)))} 1 J {centre} m {centre} l S Q")
        self.text(x, y + BASELINE * label.size, label.text, label.size, bold=True, align=CENTRE, colour=WHITE)

    def drawing(self, left: float, top: float, drawing: Drawing) -> None:
        scale = drawing.scale
        left, top = left - drawing.left * scale, top - drawing.top * scale

        def at(x: float, y: float) -> tuple[float, float]:
            return left + x * scale, top + y * scale

        for shape in drawing.shapes:
            match shape:
                case Box():
                    style = STYLES[shape.role]._replace(fill=shape.tint) if shape.tint else STYLES[shape.role]
                    self.box(*at(shape.x, shape.y), shape.length * scale, shape.width * scale, style)
                case Lines() if shape.segments:
                    self.lines(shape.segments, STYLES[shape.role], left, top, scale)
                case Text():
                    self._centred(*at(shape.x, shape.y), shape)
                case Badge():
                    self.disc(*at(shape.x, shape.y), shape)

    def _centred(self, x: float, y: float, text: Text) -> None:
        if not text.upright:
            self.text(x, y + BASELINE * text.size, text.text, text.size, bold=text.bold, align=CENTRE)
            return
        self._write(f"q 0 1 -1 0 {x:.2f} {self.height - y:.2f} cm")
        self.text(0, self.height + BASELINE * text.size, text.text, text.size, bold=text.bold, align=CENTRE)
        self._write("Q")

    def _encode(self, text: str, bold: bool) -> tuple[str, float]:
        """The operators that show the text at size 1, as ReportLab prescribes for embedded fonts, and its width."""
        runs, width, respelled = lettering(text, bold)
        if respelled:
            self.work.note(
                "The PDF files spell some names in Latin letters, for want of a font; report.html has them as written."
            )
        document, shown = self.canvas._doc, []
        for name, words in runs:
            font = getFont(name)
            for subset, codes in font.splitString(words, document):
                shown.append(f"{font.getSubsetInternalName(subset, document)} 1 Tf <{codes.hex()}> Tj")
        return " ".join(shown), width


@lru_cache(maxsize=64)  # every board of a size has the same hatching
def _path(segments: tuple[Segment, ...], left: float, top: float, scale: float) -> str:
    return " ".join(
        f"{left + x * scale:.2f} {top - y * scale:.2f} m {left + to_x * scale:.2f} {top - to_y * scale:.2f} l"
        for x, y, to_x, to_y in segments
    )


@cache
def _rgb(colour: str) -> str:
    return " ".join(f"{level / 255:.3g}" for level in bytes.fromhex(colour[1:]))


@cache
def _paint(style: Style) -> str:
    fill = f"{_rgb(style.fill)} rg " if style.fill else ""
    return fill + (f"{_rgb(style.stroke)} RG {style.weight} w [{style.dash or ''}] 0 d" if style.stroke else "")


@contextmanager
def writing(work: Paperwork, what: str) -> Iterator[Pen]:
    """Afterwards the PDF is in the pen's `file`."""
    with FONT_LOCK:
        as_text, rl_config.useA85 = rl_config.useA85, 0  # ASCII85 is slow, and makes a file a quarter larger
        try:
            pen = Pen(work, what)
            yield pen
            pen.canvas.save()
        finally:
            rl_config.useA85 = as_text
