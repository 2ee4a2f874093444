"""Columns that are judged by their values, grain codes, edges and the columns that travel with a line."""

from dataclasses import replace
from decimal import Decimal

import pytest

from scenarios import Reading, read_job, read_stock
from scenarios.tables.schemas import SCHEMAS
from scenarios.tables.words import LANGUAGES, key, known, phrases
from tests.scenarios.tables.samples import csv, noted, parts, refusal, rows


def boxes(text, **reading):
    return [(part.length, part.width, part.thickness) for part in parts(text, **reading).items]


@pytest.mark.parametrize(
    "sizes",
    [
        "length,width,height",
        "Length,Width,Depth (mm)",
        "L,W,T",
        "L,W,H",
        "L,B,D",
        "x,y,z",
        "C,L,E",
        "Höhe,Breite,Tiefe",
    ],
)
def test_the_third_size_is_the_thickness(sizes):
    assert boxes(f"qty,{sizes}\n1,700,500,18\n1,600,12,16") == [(700, 500, 18), (600, 12, 16)]


def test_the_thin_side_is_found_in_any_column_and_in_each_row():
    assert boxes("qty,width,height,depth\n1,18,700,500\n1,6,600,400") == [(700, 500, 18), (600, 400, 6)]
    assert boxes("qty,length,width,height\n1,18,500,700\n1,600,6,400") == [(700, 500, 18), (600, 400, 6)]
    assert boxes("qty,length,width,height\n1,30,12,3/4")[0][2] == Decimal("0.75")


def test_one_column_of_sizes_in_another_order():
    assert boxes("qty,size\n1,18 x 500 x 700\n1,700 x 500 x 18") == [(700, 500, 18)] * 2
    assert boxes("qty,Size (W x L)\n1,500 x 700") == [(700, 500, None)]
    assert noted(parts("qty,length,width,thickness\n1,700,18,500"), "far thicker")


def test_a_board_column_of_codes_is_the_material_beside_a_name():
    assert parts("Nazwa;Długość;Szerokość;Ilość, szt.;Płyta\nbok;700;500;1;U702").items[0].material == "U702"
    assert parts("name,length,width,qty,sheet\na,700,500,1,Sheet 2").items[0].material == ""


@pytest.mark.parametrize("row", ["700,500,560", "30,24,12"])
def test_a_depth_that_no_board_has_is_named_and_not_used(row):
    table = parts(f"qty,length,width,depth\n1,{row}")
    assert table.items[0].thickness is None
    assert noted(table, "--column thickness=4")


@pytest.mark.parametrize(
    ("header", "values", "materials"),
    [
        ("stock", "3/4 ply;2x4", ["3/4 ply", "2x4"]),
        ("Species", "teak;iroko", ["teak", "iroko"]),
        ("Board", "MDF 18;Oak 19", ["MDF 18", "Oak 19"]),
        ("Panel", "side;top", ["", ""]),
        ("Stock", "yes;no", ["", ""]),
    ],
)
def test_a_vague_header_is_the_material_where_its_values_agree(header, values, materials):
    table = parts(f"length,width,qty,{header}\n" + "".join(f"700,500,1,{value}\n" for value in values.split(";")))
    assert [part.material for part in table.items] == materials


@pytest.mark.parametrize(
    ("header", "values", "field"),
    [
        ("Aaa", "18;6", "thickness"),
        ("Nominal thickness class", "a;b", "thickness"),
        ("", "Birch ply;white MDF", "material"),
        ("Aaa", "along;across", "grain"),
        ("Qty ordered", "2;6", "quantity"),
        ("Total", "4;6", "quantity"),
        ("Price", "12.5;7.25", None),
        ("Remark", "urgent;sand it", None),
    ],
)
def test_an_unused_column_that_could_matter_is_named(header, values, field):
    table = parts(f"length,width,qty,{header}\n" + "".join(f"700,500,1,{value}\n" for value in values.split(";")))
    named = [note.rpartition(" ")[2] for note in table.notes if "was not used" in note]
    assert named == [f"{field}=4"] * bool(field)


def test_a_second_material_column_that_tells_rows_apart_is_named():
    assert noted(parts("length,width,qty,material,decor\n7,5,1,MFC,U702\n7,5,1,MFC,W980"), "--column material=5")
    assert parts("length,width,qty,material,material code\n7,5,1,,U702").items[0].material == "U702"
    assert noted(read_stock(csv("length,width,left\n2800,2070,7\n2440,1220,2\n900,600,2")), "--stock-column quantity=3")


def test_the_rows_own_numbers_are_no_quantity():
    message = refusal("Num,name,length,width\n1,a,700,500\n2,b,600,400")
    assert "no column for the quantity" in message
    assert message.splitlines()[1:3] == ["  1 'Num': 1; 2", "  2 'name': a; b"]


@pytest.mark.parametrize(
    "both", ["Unit Quantity,Total Quantity", "Qty,Qty (total)", "Anzahl,Gesamtanzahl", "数量,总数量"]
)
def test_a_total_quantity_wins(both):
    assert rows(parts(f"name,length,width,{both}\na,700,500,2,6")) == [("a", 700, 500, 6)]
    assert "is less than its quantity" in refusal(f"name,length,width,{both}\na,700,500,6,2")
    assert parts(f"name,length,width,{both}\na,700,500,2,6", columns={"quantity": "4"}).items[0].quantity == 2


def grains(codes, header="length,width,qty,grain"):
    return header + "".join(f"\n700,300,1,{code}" for code in codes.split(","))


def lies(text, **reading):
    """A letter for each row: free, along or across (turned and locked)."""
    forms = {(700, True): "f", (700, False): "l", (300, False): "x"}
    return "".join(forms[part.length, part.rotate] for part in parts(text, **reading).items)


@pytest.mark.parametrize(
    ("codes", "expected"),
    [
        ("N,Y,X", "flx"),
        ("N,X", "fx"),
        ("0,1,2", "flx"),
        ("none,L,W", "flx"),
        ("x,", "ll"),
        ("brak,wzdłuż,w poprzek", "flx"),
    ],
)
def test_grain_codes_that_their_column_explains(codes, expected):
    assert lies(grains(codes)) == expected


@pytest.mark.parametrize(
    ("codes", "means", "expected"),
    [
        ("Vertical,Horizontal", {"Vertical": "length"}, "lx"),
        ("Horizontal,Vertical", {"horizontal": "length"}, "lx"),
        ("V,H", {"V": "width"}, "xl"),
        ("X,Y", {"X": "width"}, "xl"),
        ("X,Y", {"X": "length", "Y": "width"}, "lx"),
        ("X,", {"X": "length"}, "ll"),
        ("3,2,1", {"1": "no", "2": "length", "3": "width"}, "xlf"),
    ],
)
def test_an_ambiguous_grain_code_is_asked_about(codes, means, expected):
    assert f"--means grain:{codes.partition(',')[0]}=length" in refusal(grains(codes))
    assert lies(grains(codes), means={f"grain:{code}": meaning for code, meaning in means.items()}) == expected


def test_vertical_is_along_a_height():
    assert lies(grains("vertical,horizontal", "height,width,qty,grain")) == "lx"
    assert lies(grains("vertical,horizontal", "width,height,qty,grain")) == "xl"


def test_a_meaning_that_changes_nothing_says_so():
    assert noted(parts(grains("yes"), means={"grain:up": "length"}), "changes nothing")
    assert "not a field and a text" in refusal(grains("yes"), means={"up": "length"})


@pytest.mark.parametrize(
    "header",
    [
        "length;width;edge_l1;edge_l2;edge_w1;edge_w2",
        "Length;Width;Edging Length 1;Edging Length 2;Edging Width 1;Edging Width 2",
        "Length;Width;Top band;Bottom band;Left band;Right band",
        "Length;Width;Length edge top;Length edge btm;Width edge left;Width edge right",
        "Length;Width;EDGE1;EDGE2;EDGE3;EDGE4",
        "Length;Width;L1;L2;W1;W2",
        "Comprimento;Largura;C1;C2;L1;L2",
        "Länge;Breite;Kante vorne;Kante hinten;Kante links;Kante rechts",
        "Höhe;Breite;Kante links;Kante rechts;Kante oben;Kante unten",
        "Boy;En;Bant boy 1;Bant boy 2;Bant en 1;Bant en 2",
        "Длина;Ширина;Кромка Д1;Кромка Д2;Кромка Ш1;Кромка Ш2",
    ],
)
def test_edges_follow_their_side_when_the_grain_turns_it(header):
    table = parts(f"{header};qty;grain\n700;300;a;b;c;d;1;yes\n700;300;a;0;no;d;1;across\n700;300;-;;0 mm;None;1;no")
    assert [part.edges for part in table.items] == [tuple("abcd"), ("", "d", "a", ""), ("",) * 4]


def test_sizes_under_the_initials_of_edges_are_no_bands():
    assert not any(parts("length,width,qty,L1,W1\n700,500,1,300,200").items[0].edges)


def test_other_columns_lose_nothing():
    part = parts("Kunde,Schrank,length,width,qty,Note,,Note,Type\nLee,B6,700,500,1,a,b,c,door").items[0]
    assert (part.customer, part.cabinet) == ("Lee", "B6")
    assert part.extras == (("Note", "a"), ("column 7", "b"), ("Note (column 8)", "c"), ("Type", "door"))


def test_a_part_that_was_read_is_what_its_constructor_makes():
    part = parts("length,width,qty,thickness,edge l1,note\n700.50,5e2,2.0,18.0,oak,a").items[0]
    assert repr(replace(part)) == repr(part)


@pytest.mark.parametrize(
    ("unit", "wanted", "held", "expected"),
    [
        ("in", "0.75 0.7499 0.5", "0.75", "0.75 0.75 0.5 0.75"),
        ("in", "0.7499", "0.7501", "0.75 0.75"),
        ("in", "0.71875 0.719", "0.71875", "0.719 0.719 0.719"),
        ("mm", "17.999 18.02", "18", "18 18 18"),
        ("mm", "19 19.05 18.1 0.5 0.52", "18", "19 19.05 18.1 0.5 0.52 18"),
    ],
)
def test_near_thicknesses_are_one_across_parts_and_stock(unit, wanted, held, expected):
    def table(thicknesses):
        return csv("length,width,qty,thickness" + "".join(f"\n70,50,1,{each}" for each in thicknesses.split()))

    job = read_job(table(wanted), table(held), Reading(unit=unit))
    assert " ".join(str(item.thickness) for item in (*job.lines.items, *job.stock.items)) == expected


def test_no_word_has_two_meanings():
    opposites = [("yes", "no"), ("along", "across"), ("horizontal", "vertical"), ("along", "no_grain")]
    assert [known("cells", one) & known("cells", other) for one, other in opposites] == [set()] * len(opposites)
    assert not known("kinds", "panel") & known("kinds", "hardware", "not_panel", "unless_a_part", "stock", "group")
    for schema in SCHEMAS:
        for field in schema.fields:
            assert schema.known[key(field)][0] == field
        for field in {"length", "width", "thickness", "quantity", "material"} & set(schema.fields):
            assert {word for word in known("headers", field) if schema.known[word][0] != field} == set()


@pytest.mark.parametrize("code", LANGUAGES)
def test_a_language_has_only_the_lists_that_english_explains(code):
    for name, section in LANGUAGES[code].items():
        assert isinstance(section, str) or section.keys() <= LANGUAGES["en"][name].keys()
    for codec in phrases(LANGUAGES[code].get("encodings", "")):
        assert "a".encode(codec) == b"a"
