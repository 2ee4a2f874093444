"""Drawings as SVG, with no id, style sheet or script, so that any number can share a page."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

from optimizer import Pattern, Rules
from reports.drawing import Subject, draw
from reports.shapes import BASELINE, INK, STYLES, Badge, Box, Drawing, Lines, Segment, Shape, Text
from reports.steps import SawSteps
from reports.typesetting import estimate

SCREEN = (720.0, 520.0)
# Markdown's signs are escaped with XML's, since a dashboard passes the drawing through Markdown.
_SIGNS = re.compile(r"""[&<>"'\\`*_\[\]$~:@|]""")


def pattern_svg(pattern: Pattern, rules: Rules, *, steps: bool = False) -> str:
    """The pattern to scale, as one line of SVG that fills its container's width and names each piece on hover.

    `steps` marks the strips with the numbers of the saw steps in the printed report. In Markdown, put it in a
    `<div>`, or a name that looks like an address becomes a link.
    """
    subject = Subject(pattern, rules.unit, steps=SawSteps(pattern, rules.unit, {}) if steps else None)
    return to_svg(draw(subject, *SCREEN), least_width=SCREEN[0])


def to_svg(drawings: Sequence[Drawing], *, heading: str = "", least_width: float = 0) -> str:
    """The drawings one below the other, on a white card that reads on any background."""
    width, top = max(least_width, drawings[0].width), 20.0 if heading else 0.0
    size = min(10, width / (estimate(heading) + 2))
    body = [f'<text x="{width / 2:.2f}" y="14" font-size="{size:.3g}">{_escaped(heading)}</text>'] if heading else []
    for drawing in drawings:
        body.append(f'<g transform="translate({(width - drawing.width) / 2:.2f} {top:.2f})">')
        body += [*(element for shape in drawing.shapes for element in _elements(drawing, shape)), "</g>"]
        top += drawing.height
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.2f} {top:.2f}" width="100%" role="img" '
        f'font-family="Arial, Helvetica, sans-serif" text-anchor="middle" fill="{INK}">'
        f'<rect width="{width:.2f}" height="{top:.2f}" rx="4" fill="#ffffff"/>{"".join(body)}</svg>'
    )


def _elements(drawing: Drawing, shape: Shape) -> Iterator[str]:
    match shape:
        case Box():
            x, y = drawing.on_sheet(shape.x, shape.y)
            size = f'width="{shape.length * drawing.scale:.2f}" height="{shape.width * drawing.scale:.2f}"'
            paint = f'{_paint(shape.role, shape.tint)} pointer-events="all"'
            yield f'<rect x="{x:.2f}" y="{y:.2f}" {size} {paint}><title>{_escaped(shape.title)}</title></rect>'
        case Lines() if shape.segments:
            path = _path(tuple(shape.segments), drawing.left, drawing.top, drawing.scale)
            yield f'<path d="{path}" {_paint(shape.role)} pointer-events="none"/>'
        case Text():
            yield _text(drawing, shape)
        case Badge():
            x, y = drawing.on_sheet(shape.x, shape.y)
            yield f'<circle cx="{x:.2f}" cy="{y:.2f}" r="{shape.radius:.2f}"/>'
            yield _text(drawing, shape.label, ' fill="#ffffff"')


@lru_cache(maxsize=64)  # every board of a size has the same hatching
def _path(segments: tuple[Segment, ...], left: float, top: float, scale: float) -> str:
    return "".join(
        f"M{(x - left) * scale:.2f} {(y - top) * scale:.2f}L{(to_x - left) * scale:.2f} {(to_y - top) * scale:.2f}"
        for x, y, to_x, to_y in segments
    )


@cache
def _paint(role: str, tint: str | None = None) -> str:
    style = STYLES[role]
    stroke = f' stroke="{style.stroke}" stroke-width="{style.weight}"' if style.stroke else ""
    dash = f' stroke-dasharray="{style.dash}"' if style.dash else ""
    return f'class="{role}" fill="{tint or style.fill or "none"}"{stroke}{dash}'


def _text(drawing: Drawing, text: Text, extra: str = "") -> str:
    x, y = drawing.on_sheet(text.x, text.y)
    extra += ' font-weight="bold"' * text.bold + f' transform="rotate(-90 {x:.2f} {y:.2f})"' * text.upright
    place = f'x="{x:.2f}" y="{y + BASELINE * text.size:.2f}" font-size="{text.size:.3g}"'
    return f'<text {place}{extra} pointer-events="none">{_escaped(text.text)}</text>'


def _escaped(text: str) -> str:
    return _SIGNS.sub(lambda sign: f"&#{ord(sign[0])};", text)
