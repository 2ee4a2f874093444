"""Every piece keeps its line, though solvers see only shapes."""

import json
import random
from collections import Counter
from dataclasses import replace

import pytest

from optimizer import Board, Budget, Part, Preferences, Rules, plan
from optimizer.core.document import plan_document, plan_from_document
from optimizer.core.identity import line_key, part_key, shape_key
from optimizer.core.verify import faults

BOARD, QUICK = Board("b", 2440, 1220), Budget(effort=0.02)
MIXED = Preferences(mix_orders=True)


def random_lines(draw):
    sizes = [(draw.randint(200, 1100), draw.randint(100, 600)) for _ in range(draw.randint(1, 6))]
    return [
        Part(
            draw.choice("ab"),
            *draw.sample(draw.choice(sizes), 2),
            draw.choice([1, 1, 2, 7, 30]),
            rotate=draw.random() < 0.7,
            material=draw.choice(["oak", "Oak ", "ash"]),
            order=draw.choice(["", "K1", "K2", "K3"]),
            cabinet=draw.choice(["", "B600"]),
            edges=draw.choice([("", "", "", ""), ("oak 2", "", "", "")]),
            extras={"note": draw.choice("xy")},
        )
        for _ in range(draw.randint(1, 25))
    ]


@pytest.mark.parametrize("seed", range(30))
def test_each_piece_ordered_lies_once_at_a_place_of_its_size(seed):
    draw = random.Random(seed)
    lines = random_lines(draw)
    wanted = Preferences(
        mix_orders=seed % 3 > 0,
        stacks_by=draw.choice(["part", "order"]),
        max_stacks=draw.choice([None, None, 3]),
        keep_offcuts=(300, 200),
        max_offcuts=draw.choice([None, 1]),
    )
    result = plan(lines, [BOARD], Rules(kerf=4), wanted, budget=QUICK)
    ordered = Counter(line_key(line) for line in lines for _ in range(line.quantity))
    assert Counter(line_key(piece.line) for piece in result.pieces) == ordered
    assert len({piece.id for piece in result.pieces}) == len({piece[2:] for piece in result.pieces}) == ordered.total()
    for piece in result.pieces:
        pattern = result.patterns[piece.pattern - 1]
        place = pattern.parts[piece.position - 1]
        sides = (place.width, place.length) if place.rotated else (place.length, place.width)
        assert sides == (piece.line.length, piece.line.width)
        assert 1 <= piece.board <= pattern.count
        assert part_key(place.part) == part_key(piece.line)
        assert wanted.mix_orders or place.part.order == piece.line.order
    opened = plan_from_document(json.loads(json.dumps(plan_document(result))))
    assert (opened, opened.pieces) == (result, result.pieces)


def test_the_three_keys():
    door = Part("door", 700, 400, rotate=True, material="Oak", order="K1")
    assert shape_key(door) == shape_key(Part("flap", 400, 700, rotate=True, material="oak"))
    assert shape_key(replace(door, rotate=False)) != shape_key(Part("door", 400, 700, material="Oak"))
    assert part_key(door) == part_key(replace(door, order="K2", cabinet="B1", quantity=5))
    others = [{"name": "flap"}, {"width": 401}, {"thickness": 18}, {"edges": ("oak", "", "", "")}]
    assert len({part_key(door), *(part_key(replace(door, **other)) for other in others)}) == 5
    assert line_key(door) == line_key(replace(door, quantity=5)) != line_key(replace(door, extras={"note": "x"}))


def test_many_orders_of_one_door_take_one_pattern_and_leave_the_saw_order_by_order():
    lines = [Part("door", 600, 400, 2, order=f"K{number}") for number in range(60)]
    result = plan(lines, [BOARD], Rules(), MIXED, budget=QUICK)
    assert [pattern.count for pattern in result.patterns] == [10]
    assert [piece.line.order for piece in result.pieces] == [line.order for line in lines for _ in range(2)]


def test_some_boards_of_a_run_serve_the_lines_that_they_did_in_the_whole():
    lines = [Part("door", 600, 400, 4, order=f"K{number}") for number in range(15)]
    (pattern,) = plan(lines, [BOARD], Rules(), MIXED, budget=QUICK).patterns
    assert list(pattern.some_boards(2, after=1).lines_by_board()) == list(pattern.lines_by_board())[1:3]


def test_plans_for_other_orders_share_no_id():
    first, same, other = (plan([Part("door", 600, 400, 3, order=order)], [BOARD]) for order in ("K1", "K1", "K2"))
    ids = [{piece.id for piece in each.pieces} for each in (first, same, other, replace(first, edition="reprint"))]
    assert ids[0] == ids[1]
    assert len(ids[0] | ids[2] | ids[3]) == 9


def test_parts_of_one_name_and_different_sizes_have_a_stack_each():
    lines = [Part("shelf", 500 + 10 * number, 300, 4) for number in range(6)] + [Part("side", 700, 500)]
    result = plan(lines, [BOARD], Rules(), Preferences(max_stacks=2), budget=QUICK)
    assert max(len({part.length for part in pattern.yields}) for pattern in result.patterns) <= 2
    assert set().union(*result.open_stacks) == {"side", *(f"shelf ({500 + 10 * n} × 300)" for n in range(6))}


def test_the_verifier_sees_a_piece_that_is_given_to_the_wrong_line():
    lines = [Part("door", 600, 400, 4, order=f"K{number}") for number in range(15)]
    result = plan(lines, [BOARD], Rules(), MIXED, budget=QUICK)
    (pattern,) = result.patterns
    first, *rest = pattern.shares
    for wrong, fault in ((lines[1], "8 cut, 4 asked"), (replace(lines[0], width=401), "asks for another part")):
        broken = replace(pattern, shares=(first._replace(line=wrong), *rest))
        assert any(fault in found for found in faults(replace(result, patterns=(broken,)), lines, [BOARD]))
