"""Any text in a PDF, in embedded fonts, so that it prints the same everywhere and never as blanks.

The bundled font has Latin, Greek, Cyrillic, Hebrew and Arabic. Chinese, Japanese and Korean come from a font of
the system where there is one. Whatever is left is spelled in Latin letters, and the caller is told.
"""

from __future__ import annotations

import os
import re
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from anyascii import anyascii
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from reports.text import right_to_left

REGULAR, BOLD = (Path(__file__).with_name("fonts") / f"DejaVuSansCondensed{cut}.ttf" for cut in ("", "-Bold"))
_WINDOWS = Path(os.environ.get("WINDIR", "C:/Windows")) / "Fonts"
SYSTEM_FONTS = (
    *(_WINDOWS / name for name in ("msyh.ttc", "msgothic.ttc", "malgun.ttf", "simsun.ttc")),
    Path("/System/Library/Fonts/Supplemental/Arial Unicode.ttf"),
    Path("/usr/share/fonts/truetype/wqy/wqy-microhei.ttc"),
    Path("/usr/share/fonts/truetype/wqy/wqy-zenhei.ttc"),
    Path("/usr/share/fonts/truetype/droid/DroidSansFallbackFull.ttf"),
)
# ReportLab's fonts are global and keep a read position, and the dashboard serves each visitor from a thread.
FONT_LOCK = threading.RLock()
_MIRRORED = dict(zip("()[]{}<>«»", ")(][}{><»«", strict=True))
_TAG = "\u034f"  # the grapheme joiner, which takes the direction of the sign before it
_SIGN = re.compile(f"[{re.escape(''.join(_MIRRORED))}]")
_TAGGED = re.compile(f"({_SIGN.pattern}){_TAG}|{_TAG}({_SIGN.pattern})")


class Lettering(NamedTuple):
    """Runs of (font, text) from left to right, and their width at size 1."""

    runs: tuple[tuple[str, str], ...]
    width: float
    respelled: bool


@lru_cache(maxsize=65_536)
def lettering(text: str, bold: bool = False) -> Lettering:
    main = _font(BOLD if bold else REGULAR)
    with suppress(KeyError):
        return Lettering(((main.fontName, text),), sum(map(_plain_widths(main).__getitem__, text)), False)
    letters, respelled = [], False
    for letter in _in_visual_order(text):
        if _is_invisible(letter):
            continue
        if font := next((font for font in _fonts_for(letter, main) if font.face.charToGlyph.get(ord(letter))), None):
            letters.append((font.fontName, letter))
        else:
            letters.append((main.fontName, anyascii(letter) or "\ufffd"))
            respelled = True
    runs = tuple((name, "".join(pair[1] for pair in run)) for name, run in groupby(letters, lambda pair: pair[0]))
    return Lettering(runs, sum(pdfmetrics.stringWidth(words, name, 1) for name, words in runs), respelled)


def measure(text: str) -> float:
    return lettering(text).width


def measure_bold(text: str) -> float:
    return lettering(text, True).width


@cache
def _plain_widths(font: TTFont) -> dict[str, float]:
    """Of the letters that the font has, and that are set as they come."""
    letters = (chr(point) for point, glyph in font.face.charToGlyph.items() if glyph and point <= 0xFFFF)
    return {x: font.stringWidth(x, 1) for x in letters if not _is_invisible(x) and not right_to_left(x)}


def _is_invisible(letter: str) -> bool:
    return unicodedata.category(letter) == "Cf" or "\ufe00" <= letter <= "\ufe0f"


def _in_visual_order(text: str) -> str:
    if not right_to_left(text):
        return text
    from arabic_reshaper import reshape
    from bidi import get_display

    # It pairs brackets and reorders, but does not mirror. A tag behind each sign shows which were reversed.
    tagged = _SIGN.sub(rf"\g<0>{_TAG}", reshape(text).replace(_TAG, ""))
    return _TAGGED.sub(lambda found: found[1] or _MIRRORED[found[2]], str(get_display(tagged, base_dir="L")))


def _fonts_for(letter: str, main: TTFont) -> Iterator[TTFont]:
    # ReportLab maps only the basic plane back to text, and shapes nothing, which Indic scripts would need.
    if ord(letter) > 0xFFFF:
        return
    yield main
    yield _font(REGULAR)
    if unicodedata.east_asian_width(letter) in "WFH":
        yield from filter(None, map(_system_font, SYSTEM_FONTS))


@cache
def _font(path: Path) -> TTFont:
    font = TTFont(f"Sawfloor-{path.stem}", str(path))
    pdfmetrics.registerFont(font)
    return font


@cache
def _system_font(path: Path) -> TTFont | None:
    try:
        return _font(path) if path.is_file() else None
    except (OSError, TTFError):  # PostScript outlines, or a licence that forbids embedding
        return None
