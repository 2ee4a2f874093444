"""An order's file, sent again with changes. Doubtful rows. The calendar."""

from datetime import date

import pytest

from optimizer import InputError, Part
from scenarios import OrderLine
from sim.shop import orders
from sim.state.hours import working_days
from sim.state.kpis import kpis
from tests.sim.shop.workshop import cabinet_file, cabinet_shop, everything, workshop

DOOR, SIDE = "K1,C1,door,700,400,2,1", "K1,C1,side,620,330,2,3"


@pytest.fixture
def shop(tmp_path):
    return cabinet_shop(tmp_path, DOOR, SIDE, "K2,C1,door,700,400,1,3")


def on_order(shop, order="K1"):
    lines = (line for line in shop.state().lines if line.part.order == order)
    return sorted((x.part.cabinet, x.part.name, x.part.width, x.left) for x in lines)


def send(shop, *rows, **terms):
    return shop.import_orders(cabinet_file(*rows), **terms)


@pytest.mark.parametrize(
    ("row", "told"),
    [
        ("K1,C1,door,700,450,2,1", "size 700 × 400 → 700 × 450"),
        (f"{DOOR},oak", "edges -/-/-/- → oak/-/-/-"),
        (f"{DOOR},,ply", "material mdf → ply"),
    ],
)
def test_another_size_edge_or_material_replaces_the_line_when_asked(shop, row, told):
    before = everything(shop)
    with pytest.raises(InputError, match=f"row 2.*would replace L1: {told}"):
        send(shop, row)
    preview = send(shop, row, changed="update", preview=True)
    assert everything(shop) == before
    assert send(shop, row, changed="update") == preview and (preview.added, preview.cancelled) == (("L4",), ("L1",))
    assert [line.id for line in shop.state().lines] == ["L2", "L3", "L4"] and send(shop, row).known == 1
    assert send(shop, DOOR, changed="update").cancelled == ("L4",)


@pytest.mark.parametrize("changed", ["refuse", "update", "add"])
def test_a_second_cabinet_with_the_same_door_is_no_duplicate(shop, changed):
    send(shop, "K1,C2,door,700,400,2,1", changed=changed)
    assert on_order(shop) == [("C1", "door", 400, 2), ("C1", "side", 330, 2), ("C2", "door", 400, 2)]


def test_replace_makes_the_file_the_whole_truth_about_its_orders_alone(shop):
    whole = on_order(shop)
    shop.change_order("L1", quantity=5)
    done = send(shop, DOOR, changed="replace")
    assert (done.updated, done.cancelled, on_order(shop)) == (("L1",), ("L2",), [("C1", "door", 400, 2)])
    shop.cancel_orders("L1")
    send(shop, DOOR, SIDE, changed="replace")
    assert on_order(shop) == whole and on_order(shop, "K2") == [("C1", "door", 400, 1)]
    assert send(shop, DOOR, SIDE, changed="replace").changes == ()


def test_a_file_that_catches_up_with_a_change_made_by_hand_changes_nothing(shop):
    shop.change_order("L2", due=date(2027, 3, 8))
    assert send(shop, "K1,C1,side,620,330,2,2027-03-08").known == 1


def test_update_never_guesses_which_of_several_namesakes_is_meant(tmp_path):
    shelves = [f"K1,C1,shelf,500,{width},1,2" for width in (300, 400)]
    shop = cabinet_shop(tmp_path, *shelves)
    with pytest.raises(InputError, match="could revise any of L1, L2"):
        send(shop, "K1,C1,shelf,500,450,1,2", changed="update")
    assert send(shop, shelves[1], "K1,C1,shelf,500,450,1,2", changed="update").cancelled == ("L1",)
    assert shop.add_orders([OrderLine(Part("shelf", 500, 200, order="K1", material="mdf"), 2)]).cancelled == ()


def test_a_revision_of_what_is_cut_says_so_and_orders_the_remake(shop):
    shop.plan()
    assert "2 pieces on today's paper" in send(shop, f"{DOOR},oak", preview=True).changes[0].text
    shop.confirm(1)
    [change] = send(shop, "K1,C1,door,700,450,2,2", changed="update").changes
    assert change.text.endswith("2 pieces already cut, so a remake is ordered")
    assert [(piece.line.order, piece.line.width) for piece in shop.plan().for_saw().pieces] == [("K1", 450)] * 2


def test_more_of_a_line_that_has_shipped_opens_it_again_and_is_counted_as_ordered(shop):
    shop.plan()
    shop.confirm(1)
    assert send(shop, "K1,C1,door,700,400,3,2", changed="update").updated == ("L1",)
    shop.cancel_orders("K2")
    for period in (2, 3):
        shop.plan()
        shop.confirm(period)
    done = kpis(shop.events())
    assert done["parts_ordered"] == done["parts_cut"] == done["parts_shipped"] == 5


@pytest.mark.parametrize(
    ("row", "question"),
    [
        ("K3,,rail,0.72,0.56,1,2", "a side of 0.56 mm"),
        ("K3,,rail,500,90,1,2026-03-02", "364 days before"),
        ("K1,C1,side,620,330,2,2028-03-03", "368 days after"),
    ],
)
def test_an_unlikely_row_is_questioned_once(shop, row, question):
    before = everything(shop)
    with pytest.raises(InputError, match=f"row 2.*{question}.*\n.*--sure"):
        send(shop, row, changed="update")
    assert everything(shop) == before
    assert send(shop, row, changed="update", sure=True).changes and send(shop, row).known == 1


def test_rows_that_can_never_be_cut_are_refused_by_name_or_left_out(shop):
    rows = "K3,,shim,1,1,90000,1", "K3,,top,3000,900,1,1", "K3,,bar,500,90,1,1,,teak", "K3,,back,600,400,1,1,,ply"
    with pytest.raises(orders.NoPlanError) as refusal:
        send(shop, *rows, sure=True)
    assert [f"'{name}'" in str(refusal.value) for name in ("shim", "top", "bar", "back")] == [True, True, True, False]
    send(shop, *rows, partial=True)
    assert on_order(shop, "K3") == [("", "back", 400, 1)]


def test_such_a_line_that_is_in_the_shop_already_stops_no_other(shop, monkeypatch):
    monkeypatch.setattr(orders, "never_cut", lambda *_: {})
    shop.configure({"saws.main.unload_time": 0, "saws.main.clamp_time": 0})  # so that the day has time for them all
    send(shop, "K3,,shim,1,1,90000,1", sure=True)
    plan = shop.plan()
    assert {line.name for line in plan.for_saw().produced} == {"door"} and "Line L4 is left out" in plan.notes[-1]


@pytest.mark.parametrize(
    ("settings", "cut_on"),
    [
        ({"calendar.closed": "2027-03-04,2027-03-05"}, "Wed 2027-03-03"),
        ({"calendar.workdays": "sun-thu"}, "Thu 2027-03-04"),
        ({"calendar.working_days": 5, "calendar.closed": "[2027-03-05]"}, "Thu 2027-03-04"),
    ],
)
def test_a_line_due_on_a_day_without_work_is_cut_before_it(tmp_path, settings, cut_on):
    shop = cabinet_shop(tmp_path, "K1,C1,door,700,400,2,2027-03-05", settings=settings)
    while not (plan := shop.plan()).steps:
        shop.confirm(plan.period)
    assert cut_on in plan.period_name


def test_a_line_due_at_the_end_of_a_long_closure_is_cut_before_it(tmp_path):
    keys = {"planning.horizon": 1, "calendar.closed": [date(2027, 3, day) for day in range(2, 27)]}
    assert cabinet_shop(tmp_path, "K1,C1,door,700,400,2,2027-03-26", settings=keys).plan().steps


def test_a_closed_day_takes_its_shifts_out_of_a_longer_period():
    keys = {"orders.start": "2027-03-01", "calendar.days_per_period": 5, "calendar.closed": "2027-03-09"}
    settings = workshop(settings=keys).settings
    assert [working_days(settings, period) for period in (1, 2)] == [[0, 1, 2, 3, 4], [0, 2, 3, 4]]
    with pytest.raises(InputError, match=r"needs orders\.start"):
        workshop(settings={"calendar.closed": "2027-03-09"})


def test_lines_keep_their_dates_when_the_shop_starts_to_work_saturdays(tmp_path):
    row = "K1,C1,door,700,400,2,2027-03-16"
    shop = cabinet_shop(tmp_path, row)
    for period in range(1, 7):
        shop.confirm(period, nothing=True)
    shop.configure({"calendar.workdays": "mon-sat"})
    dating = shop.scenario.settings.dating
    assert (dating.date_of(shop.period), dating.date_of(shop.state().lines[0].due)) == (
        date(2027, 3, 9),
        date(2027, 3, 16),
    )
    assert send(shop, row).known == 1
