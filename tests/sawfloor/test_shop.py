import shlex
import shutil
from pathlib import Path

import pytest

from sawfloor.commands.shop import common
from tests.sawfloor.cli import run
from tests.sim.shop.workshop import write_workshop


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SAWFLOOR_SHOP", raising=False)
    write_workshop(tmp_path)
    shop("start workshop.toml --set orders.start=2027-03-01")
    return tmp_path


def shop(line, code=0):
    outcome = run("shop", *shlex.split(line))
    assert outcome.code == code, outcome.err
    return outcome


def test_periods_confirmed_as_planned_use_the_boards_of_the_simulation():
    for period in (1, 2, 3):
        assert f"sawfloor shop confirm {period}" in shop("plan").out
        assert f"now in period {period + 1}" in shop(f"confirm {period}").out
    assert "Nothing was changed" in shop("confirm 3").out
    real, simulated = shop("history --json").json["kpis"], run("simulate", "workshop.toml", "--json").json["kpis"]
    assert (real["boards"], real["on_time"]) == (simulated["boards"], 1)
    assert "On time" in shop("history --out tables").out
    assert Path("tables/events.csv").exists()


def test_the_ids_on_the_paper_are_those_on_the_rack():
    shop("set offcuts.capacity=50 saws.main.count=2")
    plan = shop("plan --out paper --json").json
    assert len(plan["saws"]) == 2
    shop("confirm 1")
    rack = [piece["board"]["name"] for piece in shop("status --json").json["rack"]]
    tables = "".join(path.read_text("utf-8-sig") for path in Path("paper/period-001-plan-1").glob("*/*offcuts.csv"))
    assert rack
    assert all(name in tables and name in shop("rack list").out for name in rack)


def test_a_part_confirmation_and_its_undo():
    before = shop("status --json").json
    first, *others = shop("plan --json").json["saws"][0]["patterns"]
    part = first["parts"][0]["part"]
    done = shop(f"confirm 1 --cut 1=1 --skip 2-{len(others) + 1} --spoiled {part}=1 --json").json["kpis"]
    assert (done["boards"], done["parts_cut"], done["parts_spoiled"]) == (1, len(first["parts"]) - 1, 1)
    assert "late" in shop("orders list").out
    shop("undo 1")
    assert shop("status --json").json | {"plan": None} == before


def test_orders_and_stock_are_changed_and_names_stay_text():
    assert "L10" in shop("orders add '[b]a=b {x}' 50cmx30cm 2 --due 2027-03-01 --material mdf --order Z").out
    assert "Skipped 9 lines" in shop("orders import orders.csv").out
    shop("orders change Z --quantity 3 --priority 2")
    shop("orders cancel K1")
    shop("boards receive MDF 5")
    shop("boards count ply 9")
    shop("boards price ply 22.5")
    shop("boards add stock.csv")
    shop("parts count '[b]a=b {x}' 1")
    shop(f"rack remove {shop('rack add 900x600 --of ply').out.split()[6].rstrip('.')}")
    state = shop("status --json").json
    assert [(board["quantity"], board["cost"]) for board in state["boards"]] == [(505, 40), (9, 22.5)]
    assert (state["lines"][-1]["part"]["length"], state["lines"][-1]["due"], state["rack"]) == (500, 1, [])
    for listing in ("orders list", "parts list", "plan", "journal", "confirm 1 --spoiled '[b]a=b {x}=1'"):
        assert "[b]a=b {x}" in shop(listing).out
    assert "22.5" in shop("boards list").out


def test_simulate_and_compare_go_on_from_the_shop(folder):
    shop("plan")
    shop("confirm 1")
    before = Path("shop.sqlite").read_bytes()
    rest = run("simulate", "shop.sqlite", "--json").json
    assert [period["period"] for period in rest["periods"]] == [2, 3]
    shutil.copy("stock.csv", "wider.csv")
    with Path("wider.csv").open("a", encoding="utf-8") as file:
        file.write("cheap,2000,1000,,1,mdf\n")
    study = run("compare", "shop.sqlite", "--vary", "stock.file=stock.csv,wider.csv", "--workers", 1, "--json").json
    assert study["variants"][0]["runs"][0]["kpis"] == rest["kpis"]
    assert study["variants"][1]["differences"]["total_cost"]["mean"] < 0
    assert run("simulate", "shop.sqlite", "--set", "orders.file=orders.csv").code == 2
    assert Path("shop.sqlite").read_bytes() == before


@pytest.mark.parametrize("said", [True, False])
def test_at_a_terminal_a_question_is_asked_and_its_answer_taken(monkeypatch, said):
    monkeypatch.setattr(common, "_at_a_terminal", lambda: True)
    monkeypatch.setattr(common, "confirm", lambda *_, **__: said)
    shop("orders add shim 3x300 1 --due 3 --material mdf", 0 if said else 2)
    shop("plan")
    shop("boards count MDF 400")
    shop("confirm 1")
    assert (shop("status --json").json["boards"][0]["quantity"] == 400) == said == ("shim" in shop("orders list").out)


@pytest.mark.parametrize(
    ("line", "code", "cause"),
    [
        ("start workshop.toml", 2, "already a shop"),
        ("start workshop.toml --shop orders.csv", 2, "not a file that Sawfloor wrote"),
        ("status --shop other.sqlite", 2, "there is no shop"),
        ("plan --plan 99999999999999999999", 2, "whole number"),
        ("confirm 99999999999999999999", 2, "whole number"),
        ("confirm 1 --spoiled door", 2, "NAME=NUMBER"),
        ("confirm 1 --cut 1=1 --skip 1", 2, "given twice"),
        ("undo 1", 2, "nothing to undo"),
        ("orders add top 3000x600 1 --due 1 --material mdf", 3, "too large"),
        ("orders add top 300x600 1 --due tomorrow", 2, "neither a period"),
        ("orders add top 300x600 1 --due 9999-01-01 --material mdf", 2, "due period"),
        ("boards count MDF many", 2, "whole number"),
        ("boards price MDF inf", 2, "price"),
    ],
)
def test_bad_input_is_named(line, code, cause):
    assert cause in shop(line, code).err
