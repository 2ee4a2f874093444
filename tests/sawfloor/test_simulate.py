import csv

import pytest

from tests.sawfloor.cli import run

QUICK = ("--set", "planning.effort=0.002")
ORDERS = "name,length,width,quantity,period\n=SUM(A1),700,400,30,1\n[b]side,720,560,12,2\n"
CONTRACT = """format = 1
periods = 2
[orders]
file = "orders.csv"
[stock]
file = "stock.csv"
[cutting]
kerf = 4
trim = 10
stages = 3
[planning]
policy = "integrated"
horizon = 5
[offcuts]
keep = true
min_length = 500
min_width = 300
capacity = 60
[saws.main]
stations = 8
"""


@pytest.fixture
def scenario(tmp_path):
    files = {"my.toml": CONTRACT, "orders.csv": ORDERS, "stock.csv": "name,length,width,cost\nMDF,2750,1830,60\n"}
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / "my.toml"


def test_the_json_keeps_the_contract(scenario):
    document = run("simulate", scenario, *QUICK, "--json").json
    kpis, saws = document["kpis"], [saw for period in document["periods"] for saw in period["saws"]]
    assert (document["format"], [period["period"] for period in document["periods"]]) == (1, [1, 2])
    assert [saw["saw"] for saw in saws] == ["main", "main"]
    assert kpis["boards"] == sum(p["count"] for saw in saws for p in saw["patterns"] if not p["from_offcut"])
    assert (kpis["board_area"], kpis["total_cost"]) == pytest.approx((kpis["boards"] * 5.0325, kpis["boards"] * 60))
    assert (kpis["parts_ordered"], kpis["parts_shipped"], kpis["on_time"]) == (42, 42, 1)


def test_the_summary_shows_names_as_text(scenario):
    outcome = run("simulate", scenario, *QUICK, "--set", "saws.[red]{x}.stations=2")
    assert "42 ordered, 42 shipped" in outcome.out
    assert "[red]{x}" in outcome.out


def test_the_tables_hold_the_events_and_kpis(scenario, tmp_path):
    kpis = run("simulate", scenario, *QUICK, "--out", tmp_path / "out", "--json").json["kpis"]

    def rows(name):
        return list(csv.DictReader((tmp_path / "out" / name).read_text(encoding="utf-8-sig").splitlines()))

    assert {row["kpi"]: float(row["value"]) for row in rows("kpis.csv")} == kpis
    assert [row["parts_shipped"] for row in rows("periods.csv")] == ["30", "12"]
    assert {row["item"] for row in rows("events.csv") if row["kind"] == "shipped"} == {"'=SUM(A1)", "[b]side"}
    assert len(rows("saws.csv")) == 2


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        (("--set", "planning.horizn=3"), 2, "Did you mean 'planning.horizon'?"),
        (("--set", "horizon"), 2, "KEY=VALUE"),
        (("--seed", "-1"), 2, "the seed must be"),
        (("--warm-up", "2"), 2, "--warm-up must be a whole number from 0 to 1"),
        (("--set", "cutting.trim=800"), 3, "orders.csv, row 2"),
    ],
)
def test_faults_get_their_exit_status(scenario, flags, code, message):
    outcome = run("simulate", scenario, *flags)
    assert (outcome.code, outcome.out) == (code, "")
    assert message in outcome.err


def test_one_of_a_thing_is_not_plural(tmp_path):
    (tmp_path / "orders.csv").write_text("name,length,width,quantity,period\ndoor,700,400,3,1\n", encoding="utf-8")
    (tmp_path / "one.toml").write_text('[orders]\nfile = "orders.csv"\n', encoding="utf-8")
    printed = run("simulate", tmp_path / "one.toml", "--no-save", *QUICK).out
    assert "100% of 1 line; 0 late; mean lead time 1 period\n" in printed
    assert "0 breakdowns" in printed


@pytest.mark.parametrize(
    ("policy", "method"), [("model-1", "auto"), ("model-2", "auto"), ("lot-for-lot", "cherri-greedy")]
)
def test_no_method_keeps_offcuts_where_the_scenario_keeps_none(tmp_path, policy, method):
    orders = "name,length,width,quantity,period\ndoor,700,400,1,1\nside,720,560,1,2\n"
    (tmp_path / "orders.csv").write_text(orders, encoding="utf-8")
    (tmp_path / "none.toml").write_text(
        '[orders]\nfile = "orders.csv"\n[offcuts]\nkeep = false\n[costs]\nholding = 1\n'
        f'[planning]\npolicy = "{policy}"\nmethod = "{method}"\n',
        encoding="utf-8",
    )
    kpis = run("simulate", tmp_path / "none.toml", "--no-save", "--json").json["kpis"]
    assert (kpis["offcuts_made"], kpis["parts_shipped"]) == (0, 2)
