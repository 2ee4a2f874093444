"""PTX is read back as a saw would: from its records alone."""

import csv
import random
from collections import Counter, defaultdict
from dataclasses import replace
from decimal import Decimal

import pytest

from optimizer import Board, Budget, InputError, Part, Pattern, Piece, Plan, Preferences, Rules, plan
from reports import plan_file, write_plan
from tests.reports.plans import AWKWARD_NAMES, grid_plan, kitchens, random_plan

ORDER = ["HEADER", "JOBS", "PARTS_REQ", "PARTS_INF", "BOARDS", "MATERIALS", "OFFCUTS", "PATTERNS"]


def records(result):
    data = plan_file(result, "plan.ptx", title='A very long title, with "quotes" and ç')
    assert data.endswith(b"\r\n") and data.count(b"\n") == data.count(b"\r\n")
    rows = list(csv.reader(data.decode("ascii").splitlines()))
    ranks = [ORDER.index("PATTERNS" if row[0] == "CUTS" else row[0]) for row in rows]
    assert ranks == sorted(ranks)
    kinds = defaultdict(list)
    for name, *fields in rows:
        kinds[name].append(fields)
    return kinds


def saw(rows, phase, corner, size, axis, kerf, trims):
    """The (reference, x, y, length, width) that these rows free from one piece, whose raw edges need `trims`."""
    corner, size = list(corner), list(size)
    if rows and trims and trims[0]:
        assert [Decimal(field) for field in rows[0][4:9]] == [90 + phase, trims[0], 0, 0, 0]
        corner[axis], size[axis], rows = corner[axis] + trims[0], size[axis] - 2 * trims[0], rows[1:]
    corner, end = list(corner), corner[axis] + size[axis]
    heads = [place for place, row in enumerate(rows) if int(row[4]) % 90 == phase]
    assert heads[:1] == [0][: len(rows)]
    for head, following in zip(heads, [*heads[1:], len(rows)], strict=False):
        piece = list(size)
        piece[axis] = Decimal(rows[head][5])
        for _ in range(int(rows[head][6])):
            assert corner[axis] + piece[axis] <= end
            if rows[head][7] != "0":
                yield rows[head][7], *corner, *piece
            yield from saw(rows[head + 1 : following], phase + 1, corner, piece, 1 - axis, kerf, trims[1:])
            corner[axis] += piece[axis] + kerf


def check(result):
    ptx, factor = records(result), {"cm": 10, "m": 1000}.get(result.rules.unit, 1)
    assert ptx["HEADER"][0][2] == str(int(result.rules.unit == "in")) and len(ptx["HEADER"][0][1]) <= 25
    for kind in ORDER[2:]:
        assert [int(row[1]) for row in ptx[kind]] == list(range(1, len(ptx[kind]) + 1))
    for kind in ("PARTS_REQ", "BOARDS", "MATERIALS", "OFFCUTS"):
        codes = [row[2] for row in ptx[kind]]
        assert len({code.upper().strip() for code in codes}) == len(codes)
        assert all(0 < len(code) <= 50 and code.isprintable() and '"' not in code for code in codes)
    made, used = Counter(), Counter()
    for pattern, (_, number, board, turned, count, cycles, book) in zip(result.patterns, ptx["PATTERNS"], strict=True):
        used[board] += int(count)
        board = ptx["BOARDS"][int(board) - 1]
        material = ptx["MATERIALS"][int(board[3]) - 1]
        kerf, trim = Decimal(material[6]), Decimal(material[8])
        rows = [row for row in ptx["CUTS"] if row[1] == number]
        assert sorted(int(row[3]) for row in rows) == [int(row[2]) for row in rows] == list(range(1, len(rows) + 1))
        size, first = [Decimal(side) for side in board[4:6]], {"0": 1, "2": 0}[turned]
        pieces = list(saw(rows, first, (0, 0), size, first, kerf, [trim, trim]))
        assert all(int(row[4]) >= 2 for row in rows if row[7] != "0")
        leaves = [leaf for leaf in pattern.leaves if leaf.kind != "waste"]
        for (reference, *box), leaf in zip(pieces, leaves, strict=True):
            assert box == [side * factor for side in (leaf.x, leaf.y, leaf.length, leaf.width)]
            line = ptx["PARTS_REQ" if leaf.part else "OFFCUTS"][int(reference.lstrip("X")) - 1]
            assert reference.startswith("X") == (leaf.part is None) and line[3] == board[3]
            assert [Decimal(side) for side in line[4:6]] == (box[:1:-1] if leaf.rotated else box[2:])
            assert leaf.part is None or line[9] == ("0" if leaf.part.rotate else "1")
            made[reference] += int(count)
        assert sum(int(row[8]) for row in rows) == len(pieces) * int(count)
        assert int(count) == pattern.count and (int(cycles) - 1) * int(book) < int(count) <= int(cycles) * int(book)
    asked = {row[1]: int(row[6]) for row in ptx["PARTS_REQ"]} | {f"X{row[1]}": int(row[6]) for row in ptx["OFFCUTS"]}
    assert made == asked
    assert [row[3] for row in ptx["PARTS_INF"]] == [row[6] for row in ptx["PARTS_REQ"]]
    assert used == {row[1]: int(row[7]) for row in ptx["BOARDS"]}
    return ptx


def test_random_trees_are_rebuilt_from_their_rows():
    seen = set()
    for seed in range(200):
        ptx = check(random_plan(seed))
        seen |= {f"function {row[4]}" for row in ptx["CUTS"]} | {f"type {row[3]}" for row in ptx["PATTERNS"]}
        seen |= {"repeat" for row in ptx["CUTS"] if int(row[6]) > 1}
    assert seen >= {
        "function 0",
        "function 5",
        "function 90",
        "function 91",
        "function 92",
        "type 0",
        "type 2",
        "repeat",
    }


@pytest.mark.parametrize("seed", range(8))
def test_solved_jobs_are_rebuilt_from_their_rows(seed):
    rng = random.Random(seed)
    parts = [
        Part(f"p{n}", rng.randint(1000, 9000) / 10, rng.randint(80, 600), rng.randint(1, 9), rotate=n % 2)
        for n in range(6)
    ]
    stages, first = [2, 3, 4, None][seed % 4], ["rip", "cross", "any"][seed % 3]
    rules = Rules(kerf=4.4, trim=10, stages=stages, exact=seed > 3, first_cut=first)
    boards = [Board("new", 2750, 1830), Board("old", 1200, 800, 2, offcut=True)]
    check(plan(parts, boards, rules, Preferences(keep_offcuts=(300, 200)), budget=Budget(effort=0.02)))


def test_a_part_carries_its_order_edges_and_finished_size_and_books_follow_thickness():
    ptx = check(kitchens())
    [door] = [row for row in ptx["PARTS_INF"] if row[2] == "door"]
    assert door[3:11] == ["1", "715", "397", "K1", "oak", "oak", "oak", "oak"]
    assert (door[19], door[20], door[26]) == (
        "B1",
        "Ames",
        next(p.id for p in kitchens().pieces if p.line.name == "door"),
    )
    assert {row[4]: row[5] for row in ptx["MATERIALS"]} == {"18": "4", "38": "2"}
    assert ["5", "3", "2"] in [row[4:] for row in ptx["PATTERNS"]]


def test_each_material_also_has_a_file_of_its_own(tmp_path):
    write_plan(kitchens(), tmp_path)
    files = {path.name: path.read_text().splitlines() for path in (tmp_path / "ptx").iterdir()}
    assert {name[3:] for name in files} == {"white-18.ptx", "top-38.ptx"}
    assert all(sum(line.startswith("MATERIALS") for line in lines) == 1 for lines in files.values())
    cuts = sum(line.startswith("CUTS") for lines in files.values() for line in lines)
    assert cuts == (tmp_path / "plan.ptx").read_text().count("\nCUTS")


def test_awkward_names_get_distinct_plain_codes():
    ptx = check(grid_plan([*AWKWARD_NAMES, "door", "DOOR", "DOOR~2", "DOOR~3", "dóor", " "], size=(300, 200)))
    assert {"PRATELEIRA ACAO", "DOOR", "SAY ''DOOR'', TWICE"} <= {row[2] for row in ptx["PARTS_REQ"]}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"size": (10_000, 400)}, "9999.9"),
        ({"size": (400, 20), "unit": "in"}, "9999.9"),
        ({"count": 100_000}, "99,999"),
    ],
)
def test_a_plan_past_the_limits_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        plan_file(grid_plan(["door"], **options), "plan.ptx")


def test_a_plan_at_the_limits_is_written():
    check(grid_plan(["door"], size=("9999.9", 400), count=99_999))


def test_eleven_stages_are_refused():
    piece = Piece(*map(Decimal, (0, 0, 9, 9)), "part", part=Part("a", 9, 9))
    for stage in range(11):
        piece = replace(piece, kind="rip" if stage % 2 else "cross", children=(piece,), part=None)
    with pytest.raises(InputError, match="9 stages"):
        plan_file(Plan((Pattern(Board("b", 9, 9), piece),), Rules(stages=None)), "plan.ptx")
