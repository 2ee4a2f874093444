"""`check`, `plan`, `pattern` and `strip`, as a user runs them."""

import dataclasses
import re
import signal
from collections import Counter
from pathlib import Path

import pytest

import optimizer
from optimizer import Preferences
from sawfloor.flags import BandFlags, PreferenceFlags
from tests.sawfloor.cli import run

EXAMPLES = Path(__file__).parents[2] / "examples"
KITCHEN = (EXAMPLES / "parts.csv", "--stock", EXAMPLES / "stock.csv", "--effort", 0.05)


@pytest.fixture
def file(tmp_path):
    def write(*rows, name="parts.csv", header="name,length,width,quantity,rotate"):
        path = tmp_path / name
        path.write_text("\n".join((header, *rows)), encoding="utf-8")
        return path

    return write


def plan(parts, stock, kerf, trim=0, *flags):
    return run("plan", parts, "--stock", stock, "--kerf", kerf, "--trim", trim, "--stages", "free", "--json", *flags)


def made(document):
    return Counter(
        part["part"] for pattern in document["patterns"] for part in pattern["parts"] for _ in range(pattern["count"])
    )


@pytest.mark.parametrize(
    ("board", "kerf", "part", "boards"),
    [
        ("96x48", 2, "96,48,1,no", 1),
        ("1003x900", 3, "500,900,2,no", 1),
        ("1002x900", 3, "500,900,2,no", 2),
        ("96x48", 0, "12,12,32,no", 1),
        ("96x48", 1, "12,12,32,no", 2),
        ("2440x1220", 2, "814,465,6,no", 2),
        ("6x4", 0, "3,2,4,yes", 1),
    ],
)
def test_small_jobs_that_are_easy_to_get_wrong(file, board, kerf, part, boards):
    document = plan(file(f"a,{part}"), board, kerf).json
    assert document["summary"]["boards"] == boards
    assert made(document) == {"a": int(part.split(",")[2])}


def test_a_refusal_names_the_trim(file):
    outcome = plan(file("a,96,3,3,no"), "96x48", 0.125, 0.25, "--unit", "in")
    assert (outcome.code, outcome.out) == (3, "")
    assert "parts.csv, row 2" in outcome.err
    assert "trim of 0.25" in outcome.err


def test_limited_boards_are_all_used_and_too_few_are_refused(file):
    stock = file("small,96,48,2", "large,192,64,1", name="stock.csv", header="name,length,width,quantity")
    assert made(plan(file("a,96,48,2,no", "b,192,64,1,no"), stock, 0).json) == {"a": 2, "b": 1}
    short = plan(file("a,96,48,2,no", "b,192,64,2,no"), stock, 0)
    assert short.code == 3
    assert "stock" in short.err


def test_two_names_of_one_size_both_reach_the_labels(file, tmp_path):
    outcome = plan(file("left,500,400,1,no", "right,500,400,2,no"), "2000x1000", 4, 0, "--out", tmp_path / "out")
    assert made(outcome.json) == {"left": 1, "right": 2}
    listed = (tmp_path / "out" / "plan-parts.csv").read_text(encoding="utf-8-sig")
    assert "left" in listed
    assert "right" in listed
    assert (tmp_path / "out" / "labels.pdf").exists()


def test_shop_defaults_follow_the_unit(file):
    def rules(*rows, stock, flags=()):
        found = run("plan", file(*rows), "--stock", stock, "--json", *flags).json["rules"]
        return found["kerf"], found["trim"], found["stages"], found["first_cut"], found["unit"]

    assert rules("a,700,500,1,no", stock="2750x1830") == (4, 10, 3, "any", "mm")
    assert rules("a,70,50,1,no", stock="275x183", flags=("--unit", "cm")) == (0.4, 1, 3, "any", "cm")
    assert rules("a,23 1/4,12,1,no", stock="96x48") == (0.125, 0.375, 3, "any", "in")
    assert rules("a,23 1/4,12,1,no", stock="96x48", flags=("--kerf", "3/32"))[0] == 0.09375


def test_every_preference_has_a_flag_that_reaches_the_plan():
    assert {*vars(PreferenceFlags()), *vars(BandFlags())} >= {field.name for field in dataclasses.fields(Preferences)}
    flags = "--max-stacks 5 --stacks-by order --keep-offcuts 50x30cm --offcut-price 2 --max-offcuts 3 --offcuts-first"
    flags += " --pattern-cost 1 --metre-cost 0.5 --overs 10 --book 2"
    flags += " --batch-pieces 500 --batch-area 90 --no-mix-orders --hour-cost 3 --premill 1 --overhang 3cm --json"
    assert run("plan", *KITCHEN, *flags.split()).json["preferences"] == {
        **{"max_stacks": 5, "stacks_by": "order", "keep_offcuts": [500, 300], "offcut_price": 2, "max_offcuts": 3},
        **{"offcuts_first": True, "pattern_cost": 1, "metre_cost": 0.5, "overs": 10, "book": 2},
        **{"book_height": None, "bands": [], "premill": 1, "overhang": 30},
        **{"batch_pieces": 500, "batch_area": 90, "mix_orders": False, "hour_cost": 3},
    }


def test_the_summary_says_what_the_json_does():
    text, summary = run("plan", *KITCHEN).out, run("plan", *KITCHEN, "--json").json["summary"]
    assert re.search(rf"Boards +{summary['boards']}\b", text)
    assert re.search(rf"Cost +{summary['cost']:g}\b", text)
    assert re.search(rf"Waste +{summary['waste']:.1%}", text)
    assert re.search(rf"Patterns +{summary['patterns']}, in {summary['cycles']} saw cycles", text)
    assert "kerf 4 mm, trim 10 mm, 3 stages" in text


SIZES = ["--kerf", "--trim", "--keep-offcuts"]
NUMBERS = ["--time-limit", "--effort", "--seed", "--max-stacks", "--max-offcuts", "--offcut-price", "--pattern-cost"]


@pytest.mark.parametrize("flag", [*SIZES, *NUMBERS, "--metre-cost", "--overs", "--book", "--stages", "--option"])
@pytest.mark.parametrize("value", ["nan", "inf", "-1", "1e300", "9" * 30, ""])
def test_a_senseless_number_is_refused(file, flag, value):
    outcome = run("plan", file("a,700,500,1,no"), "--stock", "2750x1830", f"{flag}={value}")
    assert (outcome.code, outcome.out) == (2, "")
    assert "Error" in outcome.err


@pytest.mark.parametrize("flag", ["--time-limit", "--effort", "--max-stacks", "--book", "--stages", "--keep-offcuts"])
def test_zero_is_refused_where_it_means_nothing(file, flag):
    assert run("plan", file("a,700,500,1,no"), "--stock", "2750x1830", flag, 0).code == 2


def test_bad_files_end_with_status_2(file, tmp_path):
    for path, cause in (
        (tmp_path / "missing.csv", "there is no file"),
        (tmp_path, "cannot be read"),
        (file("a,0,5,1,no", name="zero.csv"), "zero.csv, row 2: length '0' must be a positive number"),
    ):
        outcome = run("plan", path, "--stock", "2750x1830", "--json")
        assert (outcome.code, outcome.out) == (2, "")
        assert cause in outcome.err
    assert "not a folder" in run("plan", *KITCHEN, "--out", file() / "inside").err


def test_ctrl_c_prints_the_best_plan_so_far(monkeypatch):
    solve = optimizer.plan

    def interrupted(*arguments, budget, **keywords):
        assert not budget.cancelled()
        signal.raise_signal(signal.SIGINT)
        assert budget.cancelled()
        return solve(*arguments, budget=budget, **keywords)

    monkeypatch.setattr(optimizer, "plan", interrupted)
    outcome = run("plan", *KITCHEN, "--json")
    assert made(outcome.json).total() == 126
    assert "Ctrl-C" in outcome.err


@pytest.mark.parametrize("command", [("check",), ("plan", "--stock", "800x600"), ("pattern", "--stock", "800x600")])
def test_a_name_stays_text(file, command):
    outcome = run(command[0], file("[/b]:smile:側板\x1b[2J,700,500,1,no"), *command[1:])
    assert "[/b]:smile:側板" in outcome.out
    assert "\x1b" not in outcome.out + outcome.err


def test_check(file):
    path = file("Shelf,763,412.5,3,yes", "Total,,,3,")
    document = run("check", path, "--json").json
    expected = {"name": "Shelf", "length": 763, "width": 412.5, "quantity": 3, "material": "", "rotate": True}
    assert (document["unit"], len(document["parts"])) == ("mm", 1)
    assert document["parts"][0].items() >= expected.items()
    assert "row 3: left out, a total" in run("check", path).out
    assert "unlimited" in run("check", EXAMPLES / "stock.csv", "--as", "stock").out
    assert run("check", EXAMPLES / "orders.csv", "--as", "orders", "--json").json["parts"][-1]["period"] == 5


def test_pattern_draws_its_board(file):
    arguments = ("pattern", file("a,500,500,9,no"), "--stock", "1200x500", "--kerf", 0, "--trim", 0)
    assert made(run(*arguments, "--json").json) == {"a": 2}
    drawing = run(*arguments).out.split("\n\n")[0].splitlines()
    assert len({len(line) for line in drawing}) == 1
    assert (drawing[0].count("┬"), "".join(drawing).count("500×500")) == (2, 2)
    assert drawing[1].count("░") == pytest.approx(len(drawing[1]) / 6, abs=2)


def test_strip_gives_its_length(file):
    arguments = ("strip", file("a,300,500,4,no"), "--width", "1m", "--kerf", 0, "--trim", 0)
    assert run(*arguments, "--json").json["patterns"][0]["length"] == 600
    assert re.search("┼.*Length +600 mm", run(*arguments).out, re.DOTALL)


def test_unlike_parts_of_one_name_are_told_apart(file):
    parts = file("door,500,400,2,no", "door,600,400,2,no", "door,500,400,1,no", "side,300,200,1,no")
    printed = run("plan", parts, "--stock", "2750x1830", "--effort", 0.01).out
    for words in ("3 × door (500 × 400)", "2 × door (600 × 400)", "1 × side"):
        assert words in printed
    assert "side (" not in printed


def test_a_bare_size_is_printed_with_the_material_to_fetch(file):
    parts = file(
        "door,500,400,2,oak,18", "back,500,400,2,MDF,6", header="name,length,width,quantity,material,thickness"
    )
    printed = run("plan", parts, "--stock", "2750x1830", "--effort", 0.01).out
    assert re.search(r"oak · 18 thick .* 2 × door", printed)
    assert re.search(r"MDF · 6 thick .* 2 × back", printed)


@pytest.mark.parametrize(
    ("prices", "remark"),
    [(("", ""), "(the stock has no prices"), (("", 20), "(boards without a price"), ((0, 0), "\n"), ((30, 20), "\n")],
)
def test_the_cost_says_when_a_price_was_guessed(file, prices, remark):
    rows = (f"large,2750,1830,{prices[0]}", f"small,900,900,{prices[1]}")
    stock = file(*rows, name="stock.csv", header="name,length,width,cost")
    printed = run("plan", file("top,2000,1000,1,no"), "--stock", stock, "--effort", 0.01).out
    assert re.search(r"Cost +[\d.]+ *" + re.escape(remark), printed)


def test_too_little_stock_names_the_purchase_and_the_flag(file):
    parts, stock = file("a,1500,1000,3,no"), file("s,2500,1250,1", name="stock.csv", header="name,length,width,qty")
    refused = plan(parts, stock, 4)
    assert (refused.code, "Buy 2 more" in refused.err, "--partial" in refused.err) == (3, True, True)
    found = plan(parts, stock, 4, 0, "--partial").json
    assert (found["summary"]["boards"], found["uncut"][0]["quantity"], found["buy"][0]["quantity"]) == (1, 2, 2)
