"""Every pattern at full size in one DXF file, the first at the origin and each next one below."""

from __future__ import annotations

from io import StringIO

from ezdxf import units
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace

from reports import content
from reports.drawing import draw_band
from reports.paperwork import Paperwork
from reports.shapes import Box, Drawing, Lines, Text

# Layers by the role of a shape, with their AutoCAD colour numbers.
LAYERS = {"board": "BOARD", "part": "PARTS", "offcut": "OFFCUTS", "cut": "CUTS", "first-cut": "CUTS"}
COLOURS = {"BOARD": 7, "PARTS": 5, "OFFCUTS": 3, "CUTS": 1, "TEXT": 7}
UNITS = {"mm": units.MM, "cm": units.CM, "m": units.M, "in": units.IN}
POINTS_ACROSS = 600.0
CAPITAL_HEIGHT = 0.7  # CAD measures text by its capitals


def plan_dxf(work: Paperwork) -> bytes:
    document = new("R2010", units=UNITS[work.unit])
    document.styles.get("Standard").dxf.font = "arial.ttf"
    for layer, colour in COLOURS.items():
        document.layers.add(layer, color=colour)
    space, top = document.modelspace(), 0.0
    for sheet in content.sheets(work):
        board = sheet.subject.pattern.board
        length, width = float(board.length), float(board.width)
        drawing = draw_band(sheet.subject, 0, length, min(POINTS_ACROSS / width, 100 * POINTS_ACROSS / length))
        top = width if sheet.number == 1 else top - 90 / drawing.scale
        drawing.shapes.append(Text(length / 2, -30 / drawing.scale, sheet.caption(work.code), 14))
        _add(space, drawing, top)
        top -= width
    if work.plan.patterns:
        first = work.pattern(1).board
        document.set_modelspace_vport(1.5 * float(first.width), (float(first.length) / 2, float(first.width) / 2))
    text = StringIO()
    document.write(text)
    return text.getvalue().encode()


def _add(space: Modelspace, drawing: Drawing, top: float) -> None:
    """In CAD, y runs upwards."""

    def at(x: float, y: float) -> tuple[float, float]:
        return round(x, 7), round(top - y, 7)

    for shape in drawing.shapes:
        match shape:
            case Box(role, x, y, length, width) if role in LAYERS:
                corners = [at(x, y), at(x + length, y), at(x + length, y + width), at(x, y + width)]
                space.add_lwpolyline(corners, close=True, dxfattribs={"layer": LAYERS[role]})
            case Lines(role, segments) if role in LAYERS:
                for segment in segments:
                    space.add_line(at(*segment[:2]), at(*segment[2:]), dxfattribs={"layer": LAYERS[role]})
            case Text():
                height, angle = CAPITAL_HEIGHT * shape.size / drawing.scale, 90 * shape.upright
                text = space.add_text(_literal(shape.text), height=height, rotation=angle, dxfattribs={"layer": "TEXT"})
                text.set_placement(at(shape.x, shape.y), align=TextEntityAlignment.MIDDLE_CENTER)


def _literal(text: str) -> str:
    """CAD reads %%d, ^J and \\U+00B0 as codes. Arial has no turning arrow."""
    text = text.replace("%", "%%%") if "%%" in text else text
    return text.replace("^", "^ ").replace("\\U+", "\\U+005CU+").replace("\\M+", "\\U+005CM+").replace(" ↻", " R")
