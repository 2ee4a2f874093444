import csv
import errno
import json
import os
import subprocess
import sys
from dataclasses import replace
from io import BytesIO, StringIO
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from optimizer import InputError, Plan, Rules
from optimizer.core.document import pattern_document, pattern_from_document, plan_document, plan_from_document
from reports import FILES, plan_file, read_plan, write_periods, write_plan, write_run
from reports.ownership import RECORD
from scenarios import read_stock
from sim import simulate
from tests.reports.plans import AWKWARD_NAMES, grid_plan, random_plan
from tests.sim.shop.workshop import workshop

STORED = Path(__file__).parents[1] / "fixtures" / "format-1" / "plan.json"


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != RECORD)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def table(plan, name):
    return list(csv.DictReader(StringIO(plan_file(plan, name).decode("utf-8-sig"))))


def test_a_plan_comes_back_whole_from_its_json():
    for seed in range(60):
        plan = random_plan(seed, AWKWARD_NAMES)
        assert plan_from_document(json.loads(json.dumps(plan_document(plan)))) == plan
        assert pattern_from_document(pattern_document(plan.patterns[0])) == plan.patterns[0]


def test_the_stored_plan_of_format_1_opens_and_prints(tmp_path):
    plan, saved = read_plan(STORED), json.loads(STORED.read_bytes())["summary"]
    assert {part.name: made for part, made in plan.produced.items()} == {"door": 9, "side": 6, "prateleira, ação": 4}
    assert (plan.boards, plan.cost, plan.offcuts_kept) == (saved["boards"], saved["cost"], saved["offcuts_kept"])
    assert str(plan.rules.kerf) == "4.4"
    assert write_plan(plan, tmp_path).notes == ()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format": 1', '"format": 3', "format 3.*upgrade"),
        ('"format": 1', '"format": "1"', "no format"),
        ('"kerf": 4.4', '"kerf": 5', "kerf apart"),
        ('"kerf": 4.4', '"kerf": NaN', "kerf must be"),
        ('"x": 10', '"x": 11', "differs"),
        ('"tree"', '"bush"', "lacks 'tree'"),
        ('"waste", ', '"dust", ', "no kind"),
        ('"count": ', '"count": -', "count must be"),
        ("{", "[", "not a saved plan"),
    ],
)
def test_a_newer_or_damaged_plan_is_refused(tmp_path, old, new, cause):
    text = STORED.read_text("utf-8")
    assert old in text
    (tmp_path / "plan.json").write_text(text.replace(old, new), "utf-8")
    with pytest.raises(InputError, match=f"plan.json.*{cause}"):
        read_plan(tmp_path / "plan.json")


@pytest.mark.parametrize("goal", ["cost", "value", "length"])
def test_every_file_is_written_for_each_kind_of_plan(tmp_path, goal):
    plan = replace(grid_plan(AWKWARD_NAMES), goal=goal, bound=7200.0, notes=("a <note>",))
    written = write_plan(plan, tmp_path / "plano de corte ç", title=AWKWARD_NAMES[9])
    names = {*FILES, "drawings/pattern-01.svg"} - {"plan.zip"}
    assert set(contents(tmp_path / "plano de corte ç")) == names and len(written.files) == len(names)
    assert set(ZipFile(BytesIO(plan_file(plan, "plan.zip"))).namelist()) - {"notes.txt"} == names
    assert read_plan(written.files[0].with_name("plan.json")) == plan
    assert plan_document(plan)["summary"][goal] == plan.objective


def test_a_plan_that_cuts_nothing_is_written(tmp_path):
    assert write_plan(Plan((), Rules()), tmp_path).notes == ()
    assert read_plan(tmp_path / "plan.json").patterns == ()


def test_an_earlier_plan_leaves_nothing_behind_and_other_files_stay(tmp_path):
    write_plan(random_plan(1), tmp_path)
    own = {"parts.csv", "drawings/pattern-of-mine.svg"}
    for name in own:
        (tmp_path / name).touch()
    written = write_plan(grid_plan(["rail"], size=(12_000, 400)), tmp_path)
    assert "plan.ptx was left out" in written.notes[0]
    assert set(contents(tmp_path)) == {*FILES, *own, "drawings/pattern-01.svg"} - {"plan.zip", "plan.ptx"}


def test_periods_get_a_folder_each_and_lose_it_when_they_cut_nothing(tmp_path):
    door, side = grid_plan(["door"]), grid_plan(["side"])
    write_periods({1: door, 2: door, 3: door}, tmp_path)
    write_periods({1: side, 2: Plan((), Rules())}, tmp_path, document={"format": 1})
    assert {path.name for path in tmp_path.iterdir()} == {"period-01", "periods.json", RECORD}
    assert read_plan(tmp_path / "period-01" / "plan.json") == side


def test_a_full_disk_leaves_the_earlier_files_whole(tmp_path, monkeypatch):
    write_plan(grid_plan(["door"]), tmp_path)
    before, room = contents(tmp_path), iter(range(3))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(InputError, match="No space left"):
        write_plan(grid_plan(["side"]), tmp_path)
    assert contents(tmp_path) == before


def test_a_file_open_elsewhere_leaves_no_mix_of_two_plans(tmp_path, monkeypatch):
    write_plan(grid_plan(["door"]), tmp_path)
    before, move = contents(tmp_path), Path.replace

    def locked(source, target):
        if target.name == "plan.xlsx":
            raise PermissionError(errno.EACCES, "Access is denied")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match=r"plan\.xlsx.*open in another program"):
        write_plan(grid_plan(["side"]), tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("earlier", [False, True])
@pytest.mark.parametrize("name", ["report.pdf", "drawings/pattern-07.svg", "plan.json", "batch-02/labels.pdf"])
def test_a_file_of_the_users_is_never_overwritten_or_deleted(tmp_path, name, earlier):
    if earlier:
        write_plan(grid_plan(["door"]), tmp_path)
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path), set(tmp_path.rglob("*"))
    with pytest.raises(InputError, match=f"{name}, which Sawfloor did not write"):
        write_plan(grid_plan(["side"]), tmp_path)
    assert (contents(tmp_path), set(tmp_path.rglob("*"))) == before


def test_a_table_that_the_user_has_added_to_is_the_users(tmp_path):
    write_plan(grid_plan(["door"]), tmp_path)
    with (tmp_path / "plan-parts.csv").open("a") as file:
        file.write("checked by me\n")
    with pytest.raises(InputError, match=r"plan-parts\.csv, which"):
        write_plan(grid_plan(["side"]), tmp_path)


def test_a_folder_that_format_1_wrote_is_written_again(tmp_path):
    ZipFile(STORED.with_name("out.zip")).extractall(tmp_path)
    assert {line.order for line in read_plan(tmp_path / "plan.json").produced} == {"A7", "A8", "A9"}
    write_run(simulate(workshop(1)), tmp_path)
    write_plan(grid_plan(["side"]), tmp_path)
    assert [path.name for path in (tmp_path / "drawings").iterdir()] == ["pattern-01.svg"]


def test_a_write_that_is_killed_half_way_leaves_a_folder_that_can_be_written_again(tmp_path):
    write_plan(grid_plan(["door"]), tmp_path)
    old = contents(tmp_path)
    write_plan(grid_plan(["side"]), tmp_path)
    (tmp_path / "labels.zpl").write_bytes(old["labels.zpl"])
    write_plan(grid_plan(["back"]), tmp_path)
    assert b"back" in (tmp_path / "labels.zpl").read_bytes()


def test_a_file_in_place_of_the_folder_is_refused(tmp_path):
    (tmp_path / "out").touch()
    with pytest.raises(InputError, match="cannot write"):
        write_plan(grid_plan(["door"]), tmp_path / "out")


def test_the_tables_add_up_to_the_plan():
    for plan in map(random_plan, range(20)):
        total = {name: table(plan, f"plan-{name}.csv") for name in ("boards", "parts", "offcuts")}
        total = {name: sum(int(row["quantity"]) for row in rows) for name, rows in total.items()}
        boards = plan.boards + plan.offcuts_used
        assert total == {"boards": boards, "parts": plan.produced.total(), "offcuts": plan.offcuts_kept}
        rows = table(plan, "plan-placements.csv")
        area = sum(int(row["boards"]) * float(row["length"]) * float(row["width"]) for row in rows)
        assert area == pytest.approx(float(sum(p.count * (p.areas["part"] + p.areas["offcut"]) for p in plan.patterns)))


def test_todays_offcuts_read_as_tomorrows_stock():
    plan = grid_plan(["door"], count=2, size=(716.125, 396))
    stock = read_stock(("plan-offcuts.csv", plan_file(plan, "plan-offcuts.csv"))).items
    assert [(float(b.length), b.width, b.quantity, b.offcut) for b in stock] == [(716.125, 396, 1, True)] * 2


def test_formulas_stay_text_in_spreadsheets():
    names = ["=SUM(A1)", "+1", "-2", "@x", "\t=1", "#N/A", 'a "b", ç']
    plan = grid_plan(names, size=(716.5, 396))
    assert [row["name"] for row in table(plan, "plan-parts.csv")] == [
        *("'=SUM(A1)", "'+1", "'-2", "'@x", "' =1", "#N/A", 'a "b", ç')
    ]
    book = openpyxl.load_workbook(BytesIO(plan_file(plan, "plan.xlsx", title="=1+1")))
    assert {cell.data_type for sheet in book for row in sheet for cell in row if cell.value} == {"s", "n"}
    assert [cell.value for cell in book["Parts"]["B"][1:]] == [name.replace("\t", " ") for name in names]
    assert book["Parts"]["F2"].value == 716.5
    # A reader that computes nothing, like a previewer, finds every value.
    values = CalamineWorkbook.from_filelike(BytesIO(plan_file(plan, "plan.xlsx", title="=1+1")))
    for sheet in book:
        cells = [["" if cell.value is None else cell.value for cell in row] for row in sheet]
        assert values.get_sheet_by_name(sheet.title).to_python() == cells


def test_importing_reports_loads_no_heavy_library():
    heavy = "{'numpy', 'reportlab', 'jinja2', 'ezdxf', 'xlsxwriter', 'pandas'}"
    subprocess.run([sys.executable, "-c", f"import sys, reports; assert not {heavy} & set(sys.modules)"], check=True)
