import pytest

from optimizer import Board, InputError, NoPlanError
from scenarios import Reading
from sim import Shop
from tests.sim.shop.workshop import HEADER, everything, workshop

FIRST = "A,1,1,door,700,400,4,mdf\nB,1,3,side,620,330,6,mdf\nB,1,3,side,620,330,6,mdf\n"


@pytest.fixture
def shop(tmp_path):
    return Shop.start(tmp_path / "shop.sqlite", workshop(orders=HEADER + FIRST))


def upload(rows, header=HEADER):
    return "today.csv", (header + rows).encode()


def lines(shop):
    return {line.id: (line.part.name, line.left, line.due) for line in shop.state().lines}


def test_the_same_orders_come_in_once_even_after_they_are_shipped_cancelled_or_changed(shop):
    shop.plan()
    shop.confirm(1)
    shop.cancel_orders("L2")
    shop.change_order("L3", quantity=9, due=4)
    before = everything(shop)
    assert shop.import_orders(upload("".join(reversed(FIRST.splitlines(keepends=True))))).known == 3
    assert everything(shop) == before
    assert lines(shop) == {"L3": ("side", 9, 4)}


def test_a_file_that_has_grown_adds_only_its_new_rows(shop):
    done = shop.import_orders(upload(FIRST + "B,1,3,side,620,330,6,mdf\nC,1,3,door,700,400,4,mdf\n"))
    assert (done.added, done.known) == (("L4", "L5"), 3)


@pytest.mark.parametrize(("row", "line"), [("A,1,1,door,700,400,5,mdf", (5, 1)), ("A,1,2,door,700,400,4,mdf", (4, 2))])
def test_a_changed_line_is_never_doubled_unasked(shop, row, line):
    file, before = upload(f"{row}\nD,1,2,rail,560,110,1,mdf\n"), everything(shop)
    with pytest.raises(InputError, match=r"today.csv, row 2.*came in before as L1 with 4 due in period 1\n.*--changed"):
        shop.import_orders(file)
    assert everything(shop) == before
    done = shop.import_orders(file, changed="update")
    assert (done.updated, done.added, lines(shop)["L1"]) == (("L1",), ("L4",), ("door", *line))
    assert shop.import_orders(file).known == 2


def test_a_further_line_of_an_order_is_added_once_when_asked(shop):
    for _ in range(2):
        shop.import_orders(upload("A,1,2,door,700,400,4,mdf\n"), changed="add")
    assert [line for line in lines(shop).values() if line[0] == "door"] == [("door", 4, 1), ("door", 4, 2)]


def test_a_cut_list_comes_in_with_a_due_period_and_an_order(shop):
    cut_list = upload("rail,560,110,2,mdf\n", "name,length,width,quantity,material\n")
    added = [shop.import_orders(cut_list, due=2, order=order).added for order in ("X", "Y", "X")]
    assert added == [("L4",), ("L5",), ()]


def test_one_part_that_no_board_holds_keeps_the_whole_file_out(shop):
    before = everything(shop)
    with pytest.raises(NoPlanError, match=r"today\.csv, row 3.*too large"):
        shop.import_orders(upload("C,1,2,rail,560,110,1,mdf\nC,1,2,top,3000,600,1,mdf\n"))
    with pytest.raises(InputError, match="the shop works in mm"):
        shop.import_orders(upload("C,1,2,rail,56,11,1,mdf\n"), Reading(unit="cm"))
    assert everything(shop) == before


def test_dates_in_a_later_file_count_from_the_shops_first_day(shop, tmp_path):
    later = upload("C,,2027-03-08,rail,560,110,1,mdf\n")
    with pytest.raises(InputError, match=r"orders\.start="):
        shop.import_orders(later)
    dated = Shop.start(tmp_path / "dated", workshop(orders=HEADER + "A,,2027-03-03,door,700,400,4,mdf\n"))
    dated.import_orders(later)
    assert lines(dated)["L2"] == ("rail", 1, 4)  # Wednesday, Thursday, Friday, Monday


def test_an_order_is_moved_or_cancelled_as_a_whole(shop):
    shop.change_order("B", due=2)
    assert lines(shop) == {"L1": ("door", 4, 1), "L2": ("side", 6, 2), "L3": ("side", 6, 2)}
    shop.cancel_orders("B", "L2")
    assert list(lines(shop)) == ["L1"]


def test_corrected_stock_is_what_the_planner_uses(shop):
    shop.count_parts("door", 3)
    piece = shop.add_offcut(700, 400, of="MDF")
    assert [(step.pattern.board.name, len(step.pattern.parts)) for step in shop.plan().steps] == [(piece, 1)]
    shop.remove_offcuts(piece)
    assert [step.pattern.board.name for step in shop.plan().steps] == ["MDF"]


def test_boards_that_share_a_name_are_told_apart_by_size(shop):
    for _ in range(2):
        shop.add_boards([Board("MDF", 2800, 2070, 5, material="mdf")])
    with pytest.raises(InputError, match="could be 'MDF 2000x1000 mdf' or 'MDF 2800x2070 mdf'"):
        shop.receive("MDF", 1)
    shop.receive("mdf 2800 × 2070 MDF", 1)
    assert [board.quantity for board in shop.state().boards.values()] == [500, None, 6]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda shop: shop.cancel_orders("L1", "L9"), "'L9' is no open line or order"),
        (lambda shop: shop.change_order("B", quantity=3), "name one of them"),
        (lambda shop: shop.change_order("L1", quantity=10**9), "whole number"),
        (lambda shop: shop.change_order("L1", due=0), "due period"),
        (lambda shop: shop.change_order("L1"), "say what to change"),
        (lambda shop: shop.receive("ply", 5), "not counted"),
        (lambda shop: shop.receive("MDF", 0), "whole number"),
        (lambda shop: shop.count_boards("MDX", 1), "Did you mean 'MDF'"),
        (lambda shop: shop.count_parts("door", -1), "whole number"),
        (lambda shop: shop.price_board("MDF", float("nan")), "price"),
        (lambda shop: shop.add_offcut(700, 400), "say which board"),
        (lambda shop: shop.add_offcut(float("inf"), 400, "MDF"), "positive number"),
        (lambda shop: shop.remove_offcuts("R1-1"), "not on the rack"),
        (lambda shop: shop.configure({"unit": "in"}), "cannot be set"),
        (lambda shop: shop.configure({"cutting.kerff": 3}), "cutting.kerf"),
        (lambda shop: shop.plan(effort=float("nan")), "effort"),
    ],
)
def test_a_bad_change_names_its_cause_and_changes_nothing(shop, change, cause):
    before = everything(shop)
    with pytest.raises(InputError, match=cause):
        change(shop)
    assert everything(shop) == before


def test_a_low_priority_is_taken_as_in_any_order_file(shop):
    """The reader gives "low" as -1, which the shop once refused."""
    shop.import_orders(upload("C,1,1,door,700,400,2,mdf,low\n", HEADER.replace("\n", ",priority\n")))
    shop.change_order("L1", priority=-2)
    urgent_first = sorted(shop.state().lines, key=lambda line: line.urgency)
    assert [(line.id, line.priority) for line in urgent_first[:2]] == [("L4", -1), ("L1", -2)]
    assert shop.plan().for_saw().produced.total() == 6
