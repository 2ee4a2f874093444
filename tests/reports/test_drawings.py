from decimal import Decimal
from io import StringIO
from xml.etree import ElementTree

import ezdxf
import pytest

from optimizer import Board, Part, Pattern, Piece
from reports import pattern_svg, plan_file
from reports.drawing import Subject, draw
from reports.paperwork import Paperwork
from reports.shapes import Box, Lines, Text
from reports.text import shown
from reports.typesetting import estimate
from tests.reports.plans import AWKWARD_NAMES, grid_plan, random_plan


def rectangles(svg, role):
    found = ElementTree.fromstring(svg).findall(f".//{{*}}rect[@class='{role}']")
    return [[float(rect.get(key)) for key in ("x", "y", "width", "height")] for rect in found]


def sides(leaf):
    return [float(side) for side in (leaf.x, leaf.y, leaf.length, leaf.width)]


def test_svg_is_to_scale():
    for seed in range(30):
        plan = random_plan(seed)
        for pattern in plan.patterns:
            svg = pattern_svg(pattern, plan.rules, steps=True)
            [(left, top, length, width)] = rectangles(svg, "board")
            scale = length / float(pattern.board.length)
            assert width == pytest.approx(float(pattern.board.width) * scale, abs=0.03)
            for role, leaves in (("part", pattern.parts), ("offcut", pattern.offcuts), ("waste", pattern.scraps)):
                for (x, y, *size), leaf in zip(rectangles(svg, role), leaves, strict=True):
                    assert [x - left, y - top, *size] == pytest.approx([side * scale for side in sides(leaf)], abs=0.03)


def test_svg_keeps_names_as_text_even_through_markdown():
    names = [*AWKWARD_NAMES, "**a** [b](c) `d` $e$ :smile:"]
    plan = grid_plan(names, rows=4)
    svg = pattern_svg(plan.patterns[0], plan.rules)
    titles = {title.text for title in ElementTree.fromstring(svg).findall(".//{*}title")}
    assert titles >= {f"{shown(name)} · 600 × 400" for name in names}
    assert not any(sign in svg for sign in ("<script", "<b>", "\n", "*", "`", "$", "["))


def test_each_of_a_hundred_small_parts_is_marked_inside_its_rectangle():
    work = Paperwork(grid_plan([f"Drawer back {n}" for n in range(20)], rows=5, size=(137, 300)))
    [drawing] = draw(Subject(work.pattern(1), "mm", work.part_numbers), 530, 390)
    texts = [shape for shape in drawing.shapes if isinstance(shape, Text)]
    boxes = [shape for shape in drawing.shapes if isinstance(shape, Box) and shape.role == "part"]
    assert len(boxes) == 100
    for place, box in enumerate(boxes):
        inside = [text for text in texts if 0 < text.x - box.x < box.length and 0 < text.y - box.y < box.width]
        assert inside[0].text.split()[0] == f"#{place % 20 + 1}"
        for text in inside:
            assert text.size >= 5
            assert text.size * estimate(text.text) <= (box.width if text.upright else box.length) * drawing.scale


@pytest.mark.parametrize(("turned", "marked"), [(False, {"top", "right"}), (True, {"right", "bottom"})])
def test_banded_edges_are_marked_and_turn_with_the_part(turned, marked):
    part = Part("door", 600, 400, rotate=True, edges=("oak", "", "", "oak"))
    length, width = map(Decimal, (400, 600) if turned else (600, 400))
    leaf = Piece(Decimal(0), Decimal(0), length, width, "part", part=part, rotated=turned)
    [drawing] = draw(Subject(Pattern(Board("b", length, width), leaf), "mm"), 530, 390)
    [lines] = [shape.segments for shape in drawing.shapes if isinstance(shape, Lines) and shape.role == "band"]
    names = {(1, 0): "top", (1, 2): "bottom", (0, 1): "left", (2, 1): "right"}
    middles = [(round((x + to_x) / float(length)), round((y + to_y) / float(width))) for x, y, to_x, to_y in lines]
    assert {names[middle] for middle in middles} == marked


def test_a_long_roll_is_folded_without_losing_anything():
    pattern = grid_plan([f"p{n}" for n in range(101)], rows=2).patterns[0]
    bands = draw(Subject(pattern, "mm"), 530, 390)
    boxes = [shape for band in bands for shape in band.shapes if isinstance(shape, Box) and shape.role == "part"]
    assert len(bands) > 1 and all(band.width <= 530.01 and 400 * band.scale >= 20 for band in bands)
    assert sum(box.length * box.width for box in boxes) == pytest.approx(float(pattern.areas["part"]))


@pytest.mark.parametrize("seed", range(5))
def test_dxf_holds_the_rectangles_at_full_size(seed):
    plan = random_plan(seed, AWKWARD_NAMES)
    document = ezdxf.read(StringIO(plan_file(plan, "plan.dxf").decode()))
    assert not document.audit().has_errors
    assert document.units == {"in": 1, "mm": 4, "cm": 5, "m": 6}[plan.rules.unit]
    outlines = iter(document.modelspace().query("LWPOLYLINE"))
    floor = float("inf")
    for pattern in plan.patterns:
        (_, top), _, (_, bottom), _ = next(outlines).get_points("xy")
        assert top < floor
        floor = bottom
        for leaf in (leaf for leaf in pattern.leaves if leaf.kind != "waste"):
            outline = next(outlines)
            (x, y), _, (end_x, end_y), _ = outline.get_points("xy")
            assert outline.closed and outline.dxf.layer == ("PARTS" if leaf.part else "OFFCUTS")
            assert [x, top - y, end_x - x, y - end_y] == pytest.approx(sides(leaf), abs=1e-6)


def test_dxf_text_is_not_read_as_codes():
    plan = grid_plan(["5%%d^J"])
    document = ezdxf.read(StringIO(plan_file(plan, "plan.dxf").decode()))
    assert "#1 5%%%%%%d^ J" in [text.dxf.text for text in document.modelspace().query("TEXT")]
