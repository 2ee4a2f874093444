"""Generated files: any bytes give items or an `InputError`, and an untidy file gives what the clean one does."""

import csv
import io
from contextlib import suppress
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from optimizer import InputError
from scenarios import Reading, read_bands, read_job, read_orders, read_parts, read_patterns, read_stock
from scenarios.tables.units import Units
from tests.scenarios.tables.samples import ods, xls, xlsx

quick = settings(max_examples=150, deadline=None, derandomize=True, database=None)

HEADERS = ["name", "length", "width", "quantity", "period", "part", "pattern"]
OPTIONAL = [
    "height",
    "size",
    "thickness",
    "rotate",
    "grain",
    "cost",
    "price/m2",
    "value",
    "release",
    "priority",
    "unit",
    *("depth", "t", "stock", "type", "total qty", "cabinet qty", "banding", "edge l1", "import id", "parent id", ""),
]
PIECES = [
    *"0123456789.,/-+ x'\"e=#¼²٣",
    "mm",
    "in",
    "ft",
    "m",
    "000",
    "999999",
    "e99",
    "nan",
    "total",
    "mar",
    "2027",
    "group",
]
cells = st.lists(st.sampled_from(PIECES), max_size=6).map("".join) | st.just("1") | st.text(max_size=5)
readings = st.builds(
    Reading,
    unit=st.sampled_from([None, "mm", "m", "in"]),
    decimal=st.sampled_from([None, "point", "comma"]),
    dates=st.sampled_from([None, "dmy", "ymd"]),
    columns=st.just({}) | st.dictionaries(st.sampled_from(HEADERS), st.sampled_from(["1", "2", "9", "none", ""])),
)


def read_every_way(source, reading=None):
    for reader in (read_parts, read_stock, read_orders, read_patterns, read_bands):
        with suppress(InputError):
            assert reader(source, reading).items


def written(rows, separator=";"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


@quick
@given(st.sampled_from([b"", b"\xff\xfe", b"PK\x03\x04", b"sep=", b"length,width,qty\n"]), st.binary(max_size=200))
def test_any_bytes(start, content):
    read_every_way(("f", start + content))


@quick
@given(st.lists(st.sampled_from(OPTIONAL), max_size=3, unique=True), st.data(), readings)
def test_any_cells(optional, data, reading):
    header = HEADERS + optional
    changes = st.dictionaries(st.sampled_from(header), cells, max_size=3)
    rows = [[row.get(name, "1") for name in header] for row in data.draw(st.lists(changes, max_size=3))]
    read_every_way(("f", written([header, *rows]).encode()), reading)


@quick
@given(cells, cells)
def test_any_size_in_a_flag(first, second):
    with suppress(InputError):
        assert Units("in").size(first, "--width") > 0
    with suppress(InputError):
        assert read_job(("f", b"length,width,qty\n7,5,1"), f"{first}x{second}").stock.items


WORKBOOKS = [write(A=[HEADERS, ["a", 7, 5, 1, 1, "b", "c"]])[1] for write in (xlsx, xls, ods)]


@settings(quick, max_examples=60)
@given(st.sampled_from(WORKBOOKS), st.floats(0, 1), st.binary(min_size=1, max_size=4))
def test_a_damaged_workbook(book, where, damage):
    place = int(where * len(book))
    read_every_way(("f", book[:place] + damage + book[place + len(damage) :]))


tenths = st.integers(50, 29_999).map(lambda number: Decimal(number) / 10)
names = st.text("abcé ,;\"'<=>", min_size=1, max_size=8).map(lambda name: " ".join(f"p{name}".split()))


@quick
@given(
    st.lists(st.tuples(names, tenths, tenths, st.integers(1, 5000)), min_size=1, max_size=5),
    st.sampled_from(",;\t"),
    st.sampled_from([".", ",", ".,", ",.", ", ", ".'"]),
    st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]),
    st.permutations(range(4)),
)
def test_an_untidy_file_is_read_right_or_asks_for_the_decimal_mark(parts, separator, marks, encoding, order):
    def local(value):
        return value if isinstance(value, str) else f"{value:,}".translate({ord("."): marks[0], ord(","): marks[1:]})

    rows = [[local(row[place]) for place in order] for row in [("Name", "LENGTH (mm)", "Width", "Qty"), *parts]]
    source = "f", written([["Kitchen"], [], *rows, ["", "", "", ""]], separator).encode(encoding)
    try:
        table = read_parts(source)
    except InputError as error:
        assert "--decimal" in str(error)
        table = read_parts(source, Reading(decimal="point" if marks[0] == "." else "comma"))
    assert [(part.name, part.length, part.width, part.quantity) for part in table.items] == parts
