"""Encodings, separators, headers and the rows that are no parts."""

import os
from pathlib import Path

import pytest

from scenarios import read_parts, read_patterns, read_stock
from tests.scenarios.tables.samples import csv, noted, parts, refusal, rows

HEAD = "name,length,width,quantity\n"
CLEAN = HEAD + "Travessão,720,560,4\nTür,763,412.5,3\n"
EXPECTED = [("Travessão", 720, 560, 4), ("Tür", 763, 412.5, 3)]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850"]
)
@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_separator_and_line_end(encoding, separator, line_end):
    assert rows(parts(csv(CLEAN.replace(",", separator).replace("\n", line_end), encoding))) == EXPECTED


def test_lines_that_a_spreadsheet_wrapped_in_quotes():
    text = '"name,length,width,quantity"\r\n"""Side, left"",720,560,""4"""\r\n'
    assert rows(parts(text)) == [("Side, left", 720, 560, 4)]


def test_other_scripts_are_read_or_ask_for_the_encoding():
    assert parts(csv(HEAD + "Полка верхняя,7,5,1", "cp1251")).items[0].name == "Полка верхняя"
    assert parts(csv(HEAD + "左侧板,7,5,1", "gbk")).items[0].name == "左侧板"
    japanese = csv(HEAD + "ひきだし,7,5,1", "shift_jis")
    assert "--encoding" in refusal(japanese)
    assert parts(japanese, encoding="shift_jis").items[0].name == "ひきだし"
    assert "no encoding 'klingon'" in refusal(CLEAN, encoding="klingon")


def test_one_legacy_row_does_not_garble_a_utf8_file():
    table = parts(("list.csv", CLEAN.encode() + "Côt,7,5,1".encode("cp1252")))
    assert [part.name for part in table.items] == ["Travessão", "Tür", "Côt"]


@pytest.mark.parametrize(
    "header",
    [
        " NAME ;Length (mm);WIDTH_MM;Qty.;Can rotate?",
        "Peça;Comprimento;Largura;Qtde;Pode girar",
        "Pieza;Largo;Ancho;Cantidad;Rotar",
        "Désignation;Longueur [mm];Largeur [mm];Qté;Pivoter",
        "Bezeichnung;Länge in mm;Breite/mm;Stückzahl;Drehbar",
        "Descrizione;Lunghezza;Larghezza;Q.tà;Ruotabile",
        "Teil;L;B;Anzahl;Drehen",
        "Nome;C;L;Qt;Girar",
        "Peça;Altura;Largura;Quantidade;Girar",
    ],
)
def test_headers_in_six_languages(header):
    table = parts(f"{header}\nA;720;560;4;yes")
    assert rows(table) == [("A", 720, 560, 4)]
    assert table.items[0].rotate


@pytest.mark.parametrize(
    ("column", "turns", "stays"),
    [
        ("rotate", "Yes SIM sí oui Ja vero TRUE 1 x", "no Não non NEIN falso 0 2"),
        ("grain", "no none sem sans ohne nessuna 0", "yes length h comprimento largo longueur längs lunghezza"),
        ("ORIENTED", "0", "1"),
    ],
)
def test_rotation_words(column, turns, stays):
    words = turns.split() + stays.split()
    table = parts(f"length,width,quantity,{column}\n" + "".join(f"720,560,1,{word}\n" for word in words))
    assert [part.rotate for part in table.items] == [word in turns.split() for word in words]
    assert {(part.length, part.width) for part in table.items} == {(720, 560)}


def test_grain_across_the_length_exchanges_the_sides():
    table = parts("Length,Width,Qty,Label,Grain direction\n720,560,1,A,v")
    assert (rows(table), table.items[0].rotate) == ([("A", 560, 720, 1)], False)
    assert noted(table, "exchanged")
    assert rows(parts("nome;largura;altura;qtd;veio\nA;400;700;1;vertical")) == [("A", 700, 400, 1)]


def test_an_initial_for_the_grain_follows_the_headers():
    assert rows(parts("name;length;width;qty;grain\nA;700;400;1;L")) == [("A", 700, 400, 1)]
    assert rows(parts("nome;comprimento;largura;qtd;veio\nA;700;400;1;L")) == [("A", 400, 700, 1)]
    assert "height or horizontal" in refusal("nom;hauteur;largeur;qté;fil\nA;700;400;1;H")


def test_colours_that_would_share_a_board_are_noted():
    assert noted(parts("length,width,qty,material,Colour\n7,5,1,MDF,white\n7,5,1,MDF,oak"), "may share a board")


def test_parts_do_not_turn_unless_something_says_so():
    assert not parts(CLEAN).items[0].rotate
    assert noted(parts(CLEAN), "--rotate")
    table = parts("length,width,quantity,rotate\n7,5,1,no\n7,5,1,\n7,5,1,2", rotate=True)
    assert [part.rotate for part in table.items] == [False, True, True]


def test_packingsolver_width_is_our_length():
    table = parts("ID,WIDTH,HEIGHT,COPIES,PROFIT\n0,300,700,2,9")
    assert (rows(table), table.items[0].value) == ([("0", 300, 700, 2)], 9)


@pytest.mark.parametrize(
    "raw",
    [
        "Länge - Roh;Breite - Roh;Dicke - Roh",
        "Länge - mit Zugabe;Breite - mit Zugabe;x",
    ],
)
def test_the_raw_size_is_cut(raw):
    table = parts(f"Nr.;Bezeichnung;Anzahl;{raw};Länge;Breite;Dicke\nA;Tür;4;716;397;18;718;399;18")
    assert rows(table) == [("Tür", 716, 397, 4)]


def test_a_file_without_a_header_needs_a_mapping():
    text = "101,4,720,560,1,Lateral\n102,2,764,560,1,Base\n"
    assert "--column length=N" in refusal(text)
    table = parts(text, columns={"quantity": "2", "length": "3", "width": "4", "material": "5", "name": "6"})
    assert rows(table) == [("Lateral", 720, 560, 4), ("Base", 764, 560, 2)]


def test_a_mapping_by_header_or_number_wins_over_known_headers():
    text = "Title\nRef;Dim A;Dim B;Length;Vezes\nA;720;560;9;4"
    assert rows(parts(text, columns={"length": "dim a", "width": "3", "quantity": "Vezes"})) == [("A", 720, 560, 4)]
    assert "no column 'Dim C'" in refusal(text, columns={"length": "Dim C"})
    assert "no field 'lenght'" in refusal(text, columns={"lenght": "2"})


def test_a_missing_or_doubled_column_is_refused():
    assert "list.csv, row 1: there is no column for the width" in refusal("name,length,quantity\nA,7,1")
    assert "quantity=none" in refusal("name,length,width\nA,7,5")
    assert rows(parts("name,length,width\nA,7,5", columns={"quantity": "none"})) == [("A", 7, 5, 1)]
    assert "could both be the length" in refusal("length,Length,width,qty\n7,8,5,1")


def test_a_misspelt_optional_header_is_noted():
    assert noted(parts("length,width,quantity,materal\n7,5,1,oak"), "--column material=4")


def test_a_material_type_alone_names_the_material():
    assert parts("length,width,quantity,material type\n7,5,1,Oak ply").items[0].material == "Oak ply"


def test_rows_that_are_no_parts_are_left_out_and_said_so():
    table = parts(
        "sep=;\nKitchen, 2nd floor;;;;\n\n;name;length;width;quantity\n;;cm;cm;\n;Base units;;;\n;Travessão;72;56;4\n"
        ";Subtotal;;;4\n;name;length;width;quantity\n;Old;70;50;0\n;Tür;76,3;41,25;3\n-;-;-;-;-\n;TOTAL;148,3;97,25;7\n",
        unit="mm",
    )
    assert rows(table) == EXPECTED
    assert table.items[1].source == "list.csv, row 11"
    for words in ("row 2: left out", "row 6: a heading", "rows 8, 13: left out, a total", "row 10: left out"):
        assert noted(table, words)


def test_a_part_may_be_called_total_and_a_wrong_total_is_noted():
    table = parts(CLEAN + "Total panel,700,500,7\nTotal,600,400,1\nTotal,,,99")
    assert [part.name for part in table.items[2:]] == ["Total panel", "Total"]
    assert noted(table, "a total of 99, though the rows read add up to 15")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD + "A,763,412,5,3\nB,7,5,1", "row 2: it has 5 cells"),
        ("name,length,width,quantity,notes\nA,763,412,5,3,\nB,7,5,1,\nC,7,5,1,", "row 2: it has 6 cells"),
        (HEAD + '"A,720,560,4\nB 12",700,500,1\nC,7,5,1', "row 2: a quote"),
        (CLEAN + "B;700;500;1", "row 4: the length is empty"),
        (CLEAN + "B,700", "row 4: the width is empty"),
        ("A,720,560,4\n" + CLEAN, "row 1: it has sizes but is above the header"),
        (HEAD, "has no parts"),
        ("\n \n", "is empty"),
        ("%PDF-1.7", "a PDF"),
        (HEAD + "A\0B,7,5,1", "row 2: a NUL byte"),
    ],
)
def test_what_would_be_misread_is_refused(text, cause):
    assert cause in refusal(text)


def test_every_bad_row_is_listed_at_once():
    message = refusal(HEAD + "A,abc,560,1\nB,720,560,1\nC,720,-5,2.5\nD,720,560,")
    assert message.splitlines()[0] == "list.csv has 3 bad rows"
    assert "row 2: length 'abc'" in message
    assert "row 4: width '-5' must be a positive number; quantity '2.5' must be a whole number" in message
    assert "row 5: the quantity is empty" in message


def test_stock():
    table = read_stock(
        csv("Chapa;Medida;Estoque;Preço;Retalho\nA;2750 x 1830;;R$ 1.262,50;não\nB;900x400;0;-;sim\nC;9x8;∞;3 €;")
    )
    assert rows(table) == [("A", 2750, 1830, None), ("B", 900, 400, 0), ("C", 9, 8, None)]
    assert [(board.cost, board.offcut) for board in table.items] == [(1262.5, False), (None, True), (3, False)]
    assert read_stock(csv("length,width,Price (€/m²)\n2000,1500,10")).items[0].cost == 30


def test_pattern_rows():
    table = read_patterns(csv("Padrão;Peça\nq1;door\nq1;2\nTotal;2"))
    assert [(row.pattern, row.part) for row in table.items] == [("q1", "door"), ("q1", "2")]
    assert "row 3: the part is empty" in refusal("pattern,part\nq1,a\nq2,", read_patterns)


def test_the_reference_cut_lists():
    if "SAWFLOOR_REFERENCE" not in os.environ:
        pytest.skip("SAWFLOOR_REFERENCE does not name the folder of reference data")
    files = sorted(Path(os.environ["SAWFLOOR_REFERENCE"], "cut-lists").glob("*.csv"))
    metric = [(720, 560, 4), (764, 560, 2), (763, 412.5, 3), (716, 397, 4), (764, 100, 4)]
    assert files
    for file in files:
        expected = [(34.5, 23.25, 2), (33.625, 11.75, 3)] if "inches" in file.name else metric
        assert [row[1:] for row in rows(read_parts(file))] == expected, file.name
