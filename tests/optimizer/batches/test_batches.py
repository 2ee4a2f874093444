import json
import random
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import product

import pytest

from optimizer import Board, Budget, InputError, NoPlanError, Part, Preferences, Rules, best_pattern, plan
from optimizer.core.document import plan_document, plan_from_document
from optimizer.core.verify import faults

BOARD, QUICK = Board("b", 2000, 1000), Budget(effort=0.05)


def random_book(draw, orders):
    return [
        Part(
            "p",
            draw.randint(200, 1200),
            draw.randint(100, 600),
            draw.randint(1, 3),
            rotate=True,
            material=draw.choice("abc"),
            order=f"K{order}" * (order > 0),
        )
        for order in range(orders)
        for _ in range(draw.randint(1, 5))
    ]


@pytest.mark.parametrize("seed", range(12))
def test_every_order_lies_in_one_batch_within_the_limits(seed):
    draw = random.Random(seed)
    lines = random_book(draw, 14)
    keep = (400, 200) if seed % 2 else None
    wanted = Preferences(batch_pieces=25, batch_area=draw.choice([None, 9]), keep_offcuts=keep, mix_orders=seed % 3 > 0)
    result = plan(lines, [BOARD], Rules(kerf=3, trim=5), wanted, budget=QUICK)
    batches = defaultdict(list)
    for piece in result.pieces:
        batches[result.patterns[piece.pattern - 1].batch].append(piece.line)
    assert list(batches) == [batch.number for batch in result.batches] == list(range(1, len(batches) + 1))
    assert sum(map(len, batches.values())) == sum(line.quantity for line in lines)
    assert max(map(len, batches.values())) <= 25
    assert max(sum(line.area for line in own) for own in batches.values()) <= (wanted.batch_area or 99) * 10**6
    assert set(Counter(order for own in batches.values() for order in {x.order for x in own} - {""}).values()) == {1}
    assert result.bound <= result.one_job.cost <= result.cost
    assert sum(result.areas.values()) == pytest.approx(2 * result.boards)
    assert plan_from_document(json.loads(json.dumps(plan_document(result)))) == result


@pytest.mark.parametrize("seed", range(5))
def test_batches_take_as_few_boards_as_any_assignment(seed):
    """Four pieces fill a board, so the boards of an assignment can be counted without cutting."""
    draw = random.Random(seed)
    orders = [Counter(draw.choices("abcd", k=3)) for _ in range(6)]
    lines = [
        Part("p", 900, 450, count, material=material, order=f"K{number}")
        for number, order in enumerate(orders)
        for material, count in order.items()
    ]

    def boards(homes):
        loads = [sum((x for x, home in zip(orders, homes, strict=True) if home == b), Counter()) for b in range(3)]
        return sum(-(-n // 4) for load in loads for n in load.values()) + 99 * any(x.total() > 9 for x in loads)

    best = min(map(boards, product(range(3), repeat=6)))
    assert plan(lines, [BOARD], Rules(), Preferences(batch_pieces=9), budget=QUICK).boards <= best


def test_an_order_larger_than_a_batch_is_named_and_refused():
    lines = [Part("p", 500, 500, 3, order="K1"), Part("p", 1000, 1000, 9, order="K2", source="book.csv, row 3")]
    with pytest.raises(NoPlanError, match=r"book\.csv, row 3: order 'K2' has 9 pieces, and a batch holds 8"):
        plan(lines, [BOARD], None, Preferences(batch_pieces=8))
    with pytest.raises(NoPlanError, match=r"order 'K2' has 9\.00 m² of parts, and a batch holds 8\.5 m²"):
        plan(lines, [BOARD], None, Preferences(batch_area=8.5))
    assert len(plan(lines, [BOARD], None, Preferences(batch_area=9), budget=QUICK).batches) == 2


def test_a_line_without_an_order_is_split_between_batches():
    result = plan([Part("p", 500, 500, 20)], [BOARD], None, Preferences(batch_pieces=8), budget=QUICK)
    assert sorted(batch.pieces for batch in result.batches) == [4, 8, 8]


def test_a_later_batch_cuts_the_offcut_of_an_earlier_one():
    lines = [Part("p", 1000, 1000, order=order) for order in ("K1", "K2")]
    apart = plan(lines, [BOARD], None, Preferences(batch_pieces=1), budget=QUICK)
    handed = plan(lines, [BOARD], None, Preferences(batch_pieces=1, keep_offcuts=(500, 300)), budget=QUICK)
    assert (apart.boards, apart.one_job.boards, handed.boards) == (2, 1, 1)
    assert (handed.offcuts_reused, handed.offcuts_kept, handed.offcuts_used, handed.waste) == ({1: 2}, 0, 0, 0)
    first, second = handed.patterns
    too_early = replace(handed, patterns=(replace(second, batch=1), replace(first, batch=2)))
    assert any("more often than it is in stock" in fault for fault in faults(too_early, lines, [BOARD]))


def test_the_verifier_sees_a_split_order_and_a_full_batch():
    lines = [Part("p", 1500, 900, 2, order="K1"), Part("q", 1600, 900, order="K1")]
    result = plan(lines, [BOARD], None, Preferences(batch_pieces=3), budget=QUICK)
    split = replace(result, patterns=(result.patterns[0], replace(result.patterns[1], batch=2)))
    assert faults(split, lines, [BOARD]) == ["order 'K1' is cut in 2 batches"]
    assert "past its limit" in faults(replace(result, preferences=Preferences(batch_pieces=2)), lines, [BOARD])[0]


def test_a_question_without_batches_says_so():
    with pytest.raises(InputError, match="has no batches"):
        best_pattern([Part("p", 500, 500)], [BOARD], None, Preferences(batch_pieces=8))
