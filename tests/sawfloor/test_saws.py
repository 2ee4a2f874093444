import pytest

from tests.sawfloor.cli import run


@pytest.fixture
def plan(tmp_path):
    parts = tmp_path / "parts.csv"
    parts.write_text("name,length,width,quantity\ntop,2000,1500,9\nside,2100,1400,5\nback,2200,1300,4\n", "utf-8")
    return lambda *flags: run("plan", parts, "--stock", "2750x1830", "--effort", "0.05", *flags)


def test_a_second_saw_finishes_the_same_plan_sooner(plan):
    bare, one, two = plan("--json").json, plan("--json", "--saws", 1).json, plan("--json", "--saws", 2).json
    assert "schedule" not in bare
    assert bare["patterns"] == two["patterns"]
    assert sorted(run["pattern"] for saw in two["schedule"]["saws"] for run in saw["runs"]) == [1, 2, 3]
    assert two["schedule"]["summary"]["finish"] < one["schedule"]["summary"]["finish"]


def test_a_scenario_gives_its_saws(plan, tmp_path):
    scenario = tmp_path / "shop.toml"
    scenario.write_text("[saws.small]\nmax_length = 2000\nmax_width = 2000\n[saws.beam]\nbook_height = 18\n", "utf-8")
    saws = {saw["saw"]: saw["runs"] for saw in plan("--json", "--saws", scenario).json["schedule"]["saws"]}
    assert (saws["small"], sum(run["books"] for run in saws["beam"])) == ([], 18)
    assert "on 1 of 2 saws" in plan("--saws", scenario).out


@pytest.mark.parametrize("text", ["0", "-1", "2.5", "101", "9" * 5000, "", "nan", "missing.toml"], ids=lambda t: t[:12])
def test_bad_saws_are_refused(plan, text):
    outcome = plan(f"--saws={text}")
    assert (outcome.code, outcome.out) == (2, "")
