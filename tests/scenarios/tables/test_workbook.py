"""XLSX, XLS and ODS."""

import io
import re
import zipfile
from datetime import datetime

import pytest
import xlwt

from scenarios import read_job, read_orders
from tests.scenarios.tables.samples import noted, ods, parts, refusal, rows, xls, xlsx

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


def test_a_damaged_workbook_is_refused():
    name, content = xlsx(A=[HEAD, SIDE])
    assert "damaged" in refusal((name, content[:-200]))
    assert "damaged" in refusal(edited((name, content), b"</sheetData>", b""))
    assert "damaged" in refusal(("old.xls", b"\xd0\xcf\x11\xe0" + bytes(100)))


def strict(**sheets):
    """The same parts under the names of ISO 29500."""
    name, content = xlsx(**sheets)
    renamed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as before, zipfile.ZipFile(renamed, "w") as after:
        for member in before.namelist():
            pattern = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/"
            after.writestr(member, re.sub(pattern, rb"purl.oclc.org/ooxml/\1/", before.read(member)))
    return name, renamed.getvalue()


every_format = pytest.mark.parametrize("write", [xlsx, strict, xls, ods])


@every_format
def test_every_format_gives_the_same_parts_and_row_numbers(write):
    table = parts(write(Notes=[["hello"]], Parts=[[""], ["", *HEAD], ["", *SIDE, "glue"], ["", "Tür", 1.234, 500, 1]]))
    assert rows(table) == [("side", 720, 560, 4), ("Tür", 1.234, 500, 1)]
    assert table.items[1].source.endswith("sheet 'Parts', row 4")
    assert table.items[0].extras == (("column 6", "glue"),)


@every_format
def test_a_formula_that_was_never_computed_is_refused_by_cell(write):
    message = refusal(write(A=[HEAD, SIDE, ["door", 600, 300, "=D2*2"], ["back", "=B2", "=C2", 1]]))
    assert "row 3: quantity" in message
    assert all(f"a formula with no result, in cell {cell}" in message for cell in ("D3", "B4", "C4"))


def test_the_zero_that_stands_for_a_result_is_not_taken_for_one():
    zeroed = edited(xlsx(A=[HEAD, SIDE, ["door", 600, 300, "=D2*2"]]), rb"</f><v ?(/|></v)>", b"</f><v>0</v>")
    assert "no result, in cell D3" in refusal(zeroed)
    computed = edited(zeroed, rb'fullCalcOnLoad="1"|(?=<sheetData)', b"")
    assert noted(parts(computed), "row 3: left out, the quantity is 0")
    zero = '<table:table-cell table:formula="of:=2*2" office:value-type="float" office:value="0"/>'
    assert "no result, in cell D3" in refusal(ods(A=[HEAD, SIDE, ["door", 600, 300, zero]]))
    assert len(parts(ods(A=[HEAD, [*SIDE[:3], zero.replace('"0"', '"4"')], ["door", 600, 300, zero]])).items) == 1


def test_an_error_is_not_an_empty_cell():
    lines = [[*HEAD, "thickness"], [*SIDE, "#REF!"]]
    assert "thickness '#REF!' is an error, in cell E2" in refusal(xlsx(A=lines))
    assert "is an error, in cell E2" in refusal(
        xls(lambda book: book.get_sheet(0).row(1).set_cell_error(4, 23), A=lines)
    )


def test_merged_cells_and_units_in_formats_of_xls_and_ods():
    def change(book):
        book.get_sheet(0).write_merge(1, 2, 4, 4, "K1")
        book.get_sheet(0).write(2, 1, 72, xlwt.easyxf(num_format_str='0" cm"'))

    style = (
        '<number:number-style style:name="N1"><number:number/><number:text> cm</number:text></number:number-style>'
        '<style:style style:name="ce1" style:data-style-name="N1"/>'
    )
    merged = '<table:table-cell table:number-rows-spanned="2" office:value-type="string"><text:p>K1</text:p>'
    merged += "</table:table-cell>"
    in_cm = '<table:table-cell table:style-name="ce1" office:value-type="float" office:value="72"/>'
    for book in (
        xls(change, A=[[*HEAD, "order"], SIDE, ["door", 0, 300, 1]]),
        ods(style, A=[[*HEAD, "order"], [*SIDE, merged], ["door", in_cm, 300, 1, "<table:covered-table-cell/>"]]),
    ):
        assert [(part.order, part.length) for part in parts(book).items] == [("K1", 720), ("K1", 720)]


def test_a_stray_cell_far_away_is_refused_before_room_is_made_for_it():
    assert "limit of 6,000,000 cells" in refusal(xlsx(lambda book: book["A"].cell(1_000_000, 16_000, "x"), A=[HEAD]))
