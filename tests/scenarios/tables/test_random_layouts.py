"""A known job, written in random layouts, languages and encodings, is read exactly or refused with its remedy."""

import csv
import io
import random
import re
from decimal import Decimal
from typing import NamedTuple

import pytest

from optimizer import InputError
from scenarios import Reading, read_parts
from tests.scenarios.tables.samples import ods, xls, xlsx

FIELDS = "name length width thickness material quantity total grain type edge_l1 edge_w2"
CELLS = "along across free sheet solid total cabinet"
# The code page, then the headers, the cells' words and some names. None of it is taken from the product's lists.
LANGUAGES = [
    "cp1252|Part,Length,Width,Thickness,Material,Qty,Total qty,Grain,Material type,Edge L1,Edge W2"
    "|length,width,none,Sheet goods,Solid wood,Total,Base unit|side,façade,shelf",
    "cp1252|Peça,Comprimento,Largura,Espessura,Material,Qtde,Qtde total,Veio,Tipo de material,Fita C1,Fita L2"
    "|comprimento,largura,sem,Chapa,Madeira maciça,Total,Balcão|lateral,travessão,divisória",
    "cp850|Bezeichnung,Länge,Breite,Stärke,Material,Anzahl,Gesamtanzahl,Maserung,Materialart,Kante L1,Kante B2"
    "|längs,quer,ohne,Platte,Massivholz,Summe,Unterschrank|Tür,Rückwand,Blende",
    "cp1252|Onderdeel,Lengte,Breedte,Dikte,Materiaal,Aantal,Totaal aantal,Nerf,Materiaaltype,Kant L1,Kant B2"
    "|lengte,dwars,geen,Plaat,Massief hout,Totaal,Onderkast|zijde,deur één,plint",
    "cp1250|Nazwa,Długość,Szerokość,Grubość,Materiał,Ilość,Ilość całkowita,Słoje,Typ materiału,Obrzeże D1,Obrzeże S2"
    "|wzdłuż,w poprzek,brak,Płyta,Lite drewno,Razem,Szafka dolna|półka,ścianka,żebro",
    "cp1251|Деталь,Длина,Ширина,Толщина,Материал,Кол-во,Общее кол-во,Текстура,Тип материала,Кромка Д1,Кромка Ш2"
    "|вдоль,поперёк,нет,Плита,Массив,Итого,Тумба|боковина,царга,ящик",
    "cp1254|Parça,Boy,En,Kalınlık,Malzeme,Adet,Toplam adet,Damar,Malzeme türü,Bant boy 1,Bant en 2"
    "|boyuna,enine,yok,Levha,Masif,Toplam,Alt dolap|kapı,bağlantı,kuşak",
    "gbk|名称,长度,宽度,厚度,材料,数量,总数量,纹理,材料类型,封边长1,封边宽2|顺纹,逆纹,无,板材,实木,合计,地柜|侧板,踢脚,挡条",
    "big5|名稱,長度,寬度,厚度,材質,數量,總數量,紋理,材質類型,封邊長1,封邊寬2|順紋,2,無,板材,實木,合計,吊櫃|側板,踢腳,擋條",
]


class Line(NamedTuple):
    name: str
    length: Decimal
    width: Decimal
    thickness: int
    material: str
    quantity: int
    rotate: bool
    edges: tuple
    cabinet: str


def write(rng):
    """The job, its file, and the settings that the file may have to ask for."""
    codec, headers, cells, names = rng.choice(LANGUAGES).split("|")
    header, word = (
        dict(zip(FIELDS.split(), headers.split(","), strict=True)),
        dict(zip(CELLS.split(), cells.split(","), strict=True)),
    )
    header["thickness"] = rng.choice([header["thickness"], header["thickness"], "T", "height", "depth"])
    header["material"] = rng.choice([header["material"], header["material"], "stock"])
    if rng.random() < 0.3:
        header |= {side: f"{header[side]} (mm)" for side in ("length", "width")}
    if rng.random() < 0.2:
        header = {field: f"row_{text}" for field, text in header.items()}
    fields = [field for field in header if field not in ("total", "type") or rng.random() < 0.4]
    rng.shuffle(fields)
    codes = rng.choice(
        [(word["along"], word["across"], word["free"]), "120", "YXN", ("Horizontal", "Vertical", "none")]
    )
    has_headings, in_workbook, mark = rng.random() < 0.5, rng.random() < 0.25, rng.choice([".", ",", ",."])

    def number(size):
        return float(size) if in_workbook else f"{size:,}".translate({ord("."): mark[0], ord(","): mark[1:]})

    job, rows = [], []
    for group in range(rng.randint(1, 3)):
        cabinet, times = (f"{word['cabinet']} {group}", rng.choice([1, 1, 3])) if has_headings else ("", 1)
        rows += [{"name": cabinet, "quantity": times}] * has_headings
        for _ in range(rng.randint(1, 4)):
            length, width = (Decimal(rng.randint(1500, 24000)) / 10 for _ in range(2))
            edges, each, lie = (rng.choice(["", "ABS 2"]), rng.choice(["", "PVC"])), rng.randint(1, 9), rng.randrange(3)
            board = {"thickness": rng.choice([6, 18, 25]), "material": rng.choice(["MDF", "U702 ST9"])}
            row = {"name": rng.choice(names.split(",")), "quantity": each, "total": each * times, **board}
            row |= {"length": number(length), "width": number(width), "grain": codes[lie], "type": word["sheet"]}
            rows.append(row | {"edge_l1": edges[0] or "0", "edge_w2": edges[1]})
            sides = (width, length) if lie == 1 else (length, width)
            bands = ("", edges[1], edges[0], "") if lie == 1 else (edges[0], "", "", edges[1])
            job.append(Line(row["name"], *sides, *board.values(), each * times, lie == 2, bands, cabinet))
            if "type" in fields and rng.random() < 0.3:
                rows.append(rows[-1] | {"type": word["solid"]})
            if rng.random() < 0.1:
                rows.append(rng.choice([{}, rows[-1] | {fields[0]: "# 700"}]))
    rows += [{"name": word["total"], "quantity": 99}] * (rng.random() < 0.3)
    grid = [["Job 12"]] * (rng.random() < 0.3) + [[row.get(field, "") for field in fields] for row in (header, *rows)]
    answers = {
        "groups": {"groups": "multiply"},
        "decimal": {"decimal": "point" if mark == "." else "comma"},
        "means": {"means": {f"grain:{codes[0]}": "length", f"grain:{codes[1]}": "width"}},
    }
    if in_workbook:
        return job, rng.choice([xlsx, xls, ods])(A=grid), answers
    text = io.StringIO()
    csv.writer(text, delimiter=rng.choice(",;\t")).writerows(grid)
    return job, ("job.csv", text.getvalue().encode(rng.choice([codec, codec, "utf-8", "utf-8-sig", "utf-16"]))), answers


@pytest.mark.parametrize("seeds", [range(start, start + 100) for start in (0, 100, 200)])
def test_a_known_job_is_read_exactly_once_its_questions_are_answered(seeds):
    unasked = 0
    for seed in seeds:
        job, file, answers = write(random.Random(seed))
        settings, table = {}, None
        while table is None:
            try:
                table = read_parts(file, Reading(**settings))
            except InputError as error:
                asked = re.search(r"--(\w+)", str(error))
                assert asked and asked[1] in answers, (seed, str(error))
                settings |= answers.pop(asked[1])
        assert [Line(*(getattr(part, name) for name in Line._fields)) for part in table.items] == job, seed
        unasked += not settings
    assert unasked >= len(seeds) / 3
