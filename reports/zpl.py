"""Labels in ZPL II, for a label printer with rolls of 100 × 50 mm and 8 dots to the millimetre (203 dpi)."""

from __future__ import annotations

import re
from collections.abc import Iterator

from anyascii import anyascii

from reports.label_layout import Barcode, Strokes, Words, laid_out
from reports.labels import labels
from reports.paperwork import Paperwork

WIDTH, HEIGHT = 800, 400  # dots
DOTS = 3.8  # to a point of the layout, which is thus a third larger than on a sheet
MODULE = 3
# A printer's own font has Latin, Greek and Cyrillic letters, and few signs.
_FOREIGN = re.compile("[^ -~\u00c0-\u00d6\u00d8-\u017e\u0386-\u03ce\u0400-\u045f]+")
_COMMAND = re.compile(r"[\^~_\\]")
_PLAIN_CODE = re.compile(r"[\w .#/-]{1,19}", re.ASCII)  # what Code 128 holds in the label's width, with no escape


def labels_zpl(work: Paperwork) -> bytes:
    lines = []
    for label in labels(work):
        lines.append(f"^XA^CI28^PW{WIDTH}^LL{HEIGHT}^LH0,0")
        for mark in laid_out(label, WIDTH / DOTS, HEIGHT / DOTS):
            match mark:
                case Words() if mark.text:
                    lines.append(_words(mark))
                case Strokes():
                    lines += _strokes(mark)
                case Barcode():
                    lines.append(_barcode(mark))
        lines.append("^XZ")
    return "".join(f"{line}\r\n" for line in lines).encode()


def _words(words: Words) -> str:
    x, y, size = _dots(words.x, words.y, words.size)
    place = f"^FT0,{y}^FB{x},1,0,R" if words.right else f"^FT{x},{y}"
    text = _FOREIGN.sub(lambda found: anyascii(found[0]), words.text.replace("·", "/").replace("×", "x"))
    return f"{place}^A0N,{size},{size}{_field(text)}"


def _strokes(strokes: Strokes) -> Iterator[str]:
    weight = max(2, round(strokes.weight * DOTS))
    for segment in strokes.segments:
        x, y, to_x, to_y = _dots(*segment)
        left, top, length, height = min(x, to_x), min(y, to_y), abs(to_x - x), abs(to_y - y)
        if length and height:
            yield f"^FO{left},{top}^GD{length},{height},{weight},B,{'L' if (to_x > x) == (to_y > y) else 'R'}^FS"
        else:
            yield f"^FO{left - weight // 2},{top - weight // 2}^GB{length + weight},{height + weight},{weight}^FS"


def _barcode(barcode: Barcode) -> str:
    x, y, height = _dots(barcode.x, barcode.y, barcode.height)
    if _PLAIN_CODE.fullmatch(barcode.code):
        return f"^FO{x + MODULE},{y}^BY{MODULE}^BCN,{height},N,N,N{_field(barcode.code)}"
    return f"^FO{x},{y}^BY{MODULE},3,1^BQN,2,2{_field(f'LA,{barcode.code}')}"


def _field(text: str) -> str:
    """The signs that start a command are written in hexadecimal, so that a name stays text."""
    return f"^FH^FD{_COMMAND.sub(lambda sign: f'_{ord(sign[0]):02X}', text)}^FS"


def _dots(*points: float) -> list[int]:
    return [round(point * DOTS) for point in points]
