"""XLSX."""

import io
import re
import zipfile
from datetime import datetime

from scenarios import read_job, read_orders
from tests.scenarios.tables.samples import noted, parts, refusal, rows, xlsx

HEAD = ["name", "length", "width", "quantity"]
SIDE = ["side", 720, 560, 4]


def edited(source, old, new):
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(source[1])) as before, zipfile.ZipFile(content, "w") as after:
        assert re.search(old, before.read("xl/worksheets/sheet1.xml"))
        for name in before.namelist():
            after.writestr(name, re.sub(old, new, before.read(name)))
    return source[0], content.getvalue()


def test_stored_numbers_are_never_in_doubt_and_lose_their_noise():
    table = parts(xlsx(A=[["Kitchen"], [], HEAD, [101, 12.125, 0.1 * 3 * 1000, 4.0], ["b", "412,5", 1000 / 3, 1]]))
    assert rows(table) == [("101", 12.125, 300, 4), ("b", 412.5, 333.33, 1)]
    assert table.items[0].source == "list.xlsx, row 4"


def test_the_sheet_is_found_or_asked_for():
    book = xlsx(Notes=[["hello"]], Stock=[HEAD, ["MDF", 2750, 1830, 9]], Kitchen=[HEAD, SIDE])
    job = read_job(book, book)
    assert (job.lines.items[0].source, job.stock.items[0].name) == ("list.xlsx, sheet 'Kitchen', row 2", "MDF")
    two = xlsx(Kitchen=[HEAD, SIDE], Bath=[HEAD, ["door", 600, 300, 1]])
    assert "'Kitchen', 'Bath' could each hold the parts; choose with --sheet" in refusal(two)
    assert rows(parts(two, sheet="bath")) == rows(parts(two, sheet="2")) == [("door", 600, 300, 1)]
    assert "no sheet 'Hall'" in refusal(two, sheet="Hall")


def test_a_formula_gives_its_saved_result_or_is_refused():
    book = xlsx(A=[HEAD, ["=SUM(A1)", "=700+20", 560, 4]])
    assert "length '=700+20' is a formula with no result" in refusal(book)
    saved = edited(book, rb"20</f><v ?(/|></v)>", b"20</f><v>720</v>")
    assert rows(parts(saved)) == [("=SUM(A1)", 720, 560, 4)]


def test_wrongly_stated_dimensions_lose_no_rows():
    assert len(parts(edited(xlsx(A=[HEAD, SIDE, SIDE]), b'ref="A1:D3"', b'ref="A1:A1"')).items) == 2


def test_dates_merged_cells_hidden_rows_and_units_in_formats():
    def change(book):
        book["A"].merge_cells("E2:E3")
        book["A"].row_dimensions[3].hidden = True
        book["A"]["B3"].number_format = '0" cm"'

    lines = [[*SIDE, "K1", datetime(2027, 3, 4)], ["door", 72, 300, 1, None, datetime(2027, 3, 8, 15)]]
    table = read_orders(xlsx(change, A=[[*HEAD, "order", "due"], *lines]))
    assert [(line.part.order, line.part.length, line.period) for line in table.items] == [
        ("K1", 720, 1),
        ("K1", 720, 3),
    ]
    assert noted(table, "hidden rows")


def test_a_damaged_or_old_workbook_is_refused():
    name, content = xlsx(A=[HEAD, SIDE])
    assert "damaged" in refusal((name, content[:-200]))
    assert "damaged" in refusal(edited((name, content), b"</sheetData>", b""))
    assert "old XLS" in refusal(("old.xls", b"\xd0\xcf\x11\xe0" + bytes(100)))
