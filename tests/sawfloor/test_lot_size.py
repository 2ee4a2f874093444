import json
from pathlib import Path

import pytest

from tests.sawfloor.cli import run

EXAMPLES = Path(__file__).parents[2] / "examples"
RULES = ("--kerf", 0, "--trim", 0, "--stages", 2, "--first-cut", "rip")
COSTS = ("--price", 50, "--cut-cost", 100, "--holding-cost", 2)


def example(*flags):
    return run("lot-size", EXAMPLES / "two-periods.csv", "--stock", "700x700", *RULES, *COSTS, *flags)


@pytest.mark.parametrize(
    ("method", "cost", "boards"),
    [("model-1", 340.9, 4), ("model-2", 340.9, 4), ("auto", 340.9, 4), ("lot-for-lot", 440, 6)],
)
def test_example_4_1(method, cost, boards):
    document = example("--method", method, "--json").json
    summary = document["summary"]
    assert (summary["cost"], summary["boards"]) == (cost, boards)
    assert summary["board_cost"] + summary["cutting_cost"] + summary["holding_cost"] == pytest.approx(cost)
    assert [period["period"] for period in document["periods"]] == [1, 2]


def test_the_summary_and_the_folder(tmp_path):
    outcome = example("--method", "model-1", "--out", tmp_path)
    for text in ("340.9: boards 200, cutting 140, holding 0.9", "Offcuts taken", "From stock", "optimal"):
        assert text in outcome.out
    assert json.loads((tmp_path / "periods.json").read_text("utf-8"))["summary"]["boards"] == 4
    assert (tmp_path / "period-02" / "plan.json").exists()


def test_a_price_by_name_and_period():
    flags = ("--stock", EXAMPLES / "stock.csv", "--method", "lot-for-lot", "--effort", 0.1, "--json")
    periods = run("lot-size", EXAMPLES / "orders.csv", *flags, "--price", "MDF 18=60,70").json["periods"]
    prices = [{p["cost"] for p in period["patterns"] if p["stock"] == "MDF 18"} for period in periods]
    assert prices == [{60}, {70}, {70}, {70}, {70}]
    assert "say which board" in run("lot-size", EXAMPLES / "orders.csv", *flags, "--price", "60").err


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        (("--saw-hours", "8;4"), 2, "--saw-hours takes numbers"),
        (("--storage", "nan"), 2, "storage"),
        (("--holding-cost", "inf"), 2, "holding cost"),
        (("--price", "oak=3"), 2, "price for 'oak'"),
        (("--method", "model-3"), 2, "model-2"),
        (("--saw-hours", "0"), 3, "saw hours"),
    ],
)
def test_refusals(flags, code, words):
    outcome = example(*flags)
    assert (outcome.code, outcome.out) == (code, "")
    assert words in outcome.err


def squares(tmp_path, periods, boards):
    """Two squares, which fill a board, in each of these periods."""
    rows = "".join(f"square,500,500,2,{period}\n" for period in periods)
    (tmp_path / "orders.csv").write_text("name,length,width,quantity,period\n" + rows, "utf-8")
    (tmp_path / "stock.csv").write_text(f"name,length,width,quantity\nMDF,1000,500,{boards}\n", "utf-8")
    flags = ("--stock", tmp_path / "stock.csv", "--holding-cost", 1, "--effort", 0.05)
    return run("lot-size", tmp_path / "orders.csv", *RULES, *flags)


def test_a_shortage_names_the_first_order_line_that_goes_without(tmp_path):
    outcome = squares(tmp_path, (2, 9, 5, 12), boards=2)
    assert outcome.code == 3
    assert outcome.err.splitlines()[-2:] == [
        "stock.csv, row 2: board 'MDF' (1000 × 500): 2 in stock",
        "orders.csv, row 3: part 'square' (500 × 500): 2 of the 2 due in period 9 would be left uncut",
    ]


def test_idle_periods_share_a_line(tmp_path):
    table = squares(tmp_path, (1, 3, 300), boards=3).out.partition("Saw hours")[2].partition("\n\n")[0]
    assert [row.split()[0] for row in table.splitlines()[2:]] == ["1", "2", "3", "4–299", "300"]
