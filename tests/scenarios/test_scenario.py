import pickle
import random
from decimal import Decimal
from pathlib import Path

import pytest

from optimizer import InputError, NoPlanError
from scenarios import Scenario, bundled_scenarios, load_scenario, parse_scenario
from scenarios.inputs import BUNDLED
from scenarios.keys import keys_of
from sim import simulate

FIXTURE = Path(__file__).parents[1] / "fixtures" / "format-1" / "scenario" / "scenario.toml"
ORDERS = b"name,length,width,quantity,period\ndoor,700,400,3,2\n"
DATED = b"name,length,width,quantity,period\ndoor,700,400,3,2027-03-05\nside,700,400,3,2027-03-08\n"
WITH_ORDERS = "[orders]\nfile = 'orders.csv'\n"


def refusal(toml="", files=None, **overrides):
    with pytest.raises(InputError) as caught:
        parse_scenario(toml, files, name="my.toml", overrides=overrides)
    return str(caught.value)


def test_an_empty_scenario_is_whole():
    scenario = parse_scenario("")
    assert (scenario.periods, scenario.value("planning.policy"), scenario.is_random) == (20, "integrated", False)
    assert [saw.name for saw in scenario.saws] == ["main"]
    assert "Nothing was ordered" in simulate(scenario).notes[0]


def test_the_scenario_of_format_1_still_means_the_same():
    scenario = load_scenario(FIXTURE)
    assert [(saw.name, saw.stations) for saw in scenario.saws] == [("beam", 6), ("beam 2", 6), ("slider", 2)]
    assert (scenario.rules.kerf, scenario.rules.stages, scenario.periods) == (Decimal("4.4"), None, 6)
    assert [(line.period, line.release, line.priority) for line in scenario.orders] == [(2, 1, 0), (5, 4, 1)]
    assert simulate(scenario).kpis()["parts_shipped"] >= 14


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("[planning]\nhorizn = 3", "my.toml: there is no key 'planning.horizn'. Did you mean 'planning.horizon'?"),
        ("[planing]\nhorizon = 3", "Did you mean 'planning.horizon'?"),
        ("[planning]\nkerf = 3", "Did you mean 'cutting.kerf'?"),
        ("kerf = 3", "Did you mean 'cutting.kerf'?"),
        ("[saws.big]\nstation = 3", "Did you mean 'saws.big.stations'?"),
        ("[saws]\nstations = 3", "saws.stations must be a table, as in [saws.NAME]"),
        ("[planning]\npolicy = 'lot for lot'", "planning.policy must be one of integrated, lot-for-lot"),
        ("[cutting]\nkerf = '4,4'", "cutting.kerf must be a number from 0 to 1,000,000, not '4,4'"),
        ("[cutting]\nkerf = 0.123456789", "my.toml: kerf is 0.123456789, with more than 7 decimals"),
        ("periods = '6'", "leave out the quotes"),
        ("periods =\xa06", r"'periods =\xa06'"),
        ("periods = true", "periods must be a whole number from 1 to 10,000, not true"),
        ("[offcuts]\nkeep = 1", "offcuts.keep must be true or false"),
        ("[calendar]\nshifts = 4", "in [calendar], 4 shifts of 8 shift_hours do not fit in a day"),
        ("[demand]\nmin_notice = 9", "min_notice is above max_notice"),
        ("[demand]\norders_per_period = 2", "needs a demand.history file, or products"),
        ("[products.a]\nparts = [{name = 'x', length = 5}]", "products.a.parts[1].width is missing"),
        ("[products.a]\nparts = [{name = 'x', lenght = 5}]", "Did you mean 'products.a.parts[1].length'?"),
        ("[products.a]\nparts = [{name = 'x', length = -5}]", "products.a.parts[1].length must be a number from"),
        ("[orders]\ncolumns = {length = 3}", "orders.columns.length must be text in quotes, not 3"),
        ("[saws.main]\ncount = 0", "there must be from 1 to"),
        ("[saws.a]\ncount = 2\n[saws.'a 2']", "every saw needs a name of its own"),
        ("format = 2\n[future]\nkey = 1", "my.toml has format 2, and this release reads up to 1"),
        ("[cutting]\nkerf = 4,4", "my.toml is not valid TOML: Expected newline or end of document"),
        ('[orders]\nfile = "C:\\Users\\o.csv"', "write / for \\"),
    ],
)
def test_a_fault_is_named_with_its_cure(toml, message):
    assert message in refusal(toml)


def test_all_faults_come_at_once():
    assert len(refusal("periods = 0\n[cutting]\nkerf = -1\nstages = 7").splitlines()) == 3


def test_overrides_are_read_as_the_kind_of_their_key():
    texts = {"offcuts.keep": "No", "cutting.stages": "free", "cutting.kerf": ".5", "description": "2027"}
    scenario = parse_scenario("[planning]\nmax_stacks = 3", overrides=texts | {"planning.max_stacks": "none"})
    assert [scenario.value(key) for key in (*texts, "planning.max_stacks")] == [False, "free", 0.5, "2027", None]
    assert scenario.with_settings({"cutting.stages": "2"}).rules.stages == 2
    assert scenario.rules.stages is None


def test_an_override_adds_a_saw_but_not_by_a_slip():
    saws = parse_scenario("", overrides={"saws.second.stations": "4", "saws.main2.stations": 5}).saws
    assert [(saw.name, saw.stations) for saw in saws] == [("main", 8), ("second", 4), ("main2", 5)]
    assert "Did you mean 'main'?" in refusal(**{"saws.mian.stations": "4"})


@pytest.mark.parametrize("key", ["planning", "planning.horizon.days", "saws.main", "saws.stations", "", "a..b"])
def test_an_override_must_name_one_key(key):
    assert "there is no key" in refusal(**{key: "3"})


@pytest.mark.parametrize(("unit", "kerf", "length"), [("cm", "0.4", 275), ("m", "0.004", "2.75"), ("in", "0.125", 96)])
def test_default_sizes_follow_the_unit(unit, kerf, length):
    scenario = parse_scenario("").with_settings({"unit": unit})
    assert (scenario.rules.kerf, scenario.boards[0].length) == (Decimal(kerf), Decimal(length))


@pytest.mark.parametrize("name", [*bundled_scenarios(), FIXTURE])
def test_a_scenario_travels_whole(name):
    scenario = load_scenario(name)
    for copy in (
        pickle.loads(pickle.dumps(scenario)),
        Scenario.from_json(scenario.to_json()),
        parse_scenario(scenario.to_toml(full=True), scenario.files),
    ):
        assert (copy.settings, copy.orders, copy.boards) == (scenario.settings, scenario.orders, scenario.boards)
    assert Scenario.from_json(scenario.to_json()).to_json() == scenario.to_json()


def test_files_are_relative_to_the_scenario_and_read_once(tmp_path):
    folder = tmp_path / "minha fábrica"
    folder.mkdir()
    (folder / "scenario.toml").write_text(WITH_ORDERS, encoding="utf-8")
    (folder / "orders.csv").write_bytes(ORDERS)
    (folder / "other.csv").write_bytes(ORDERS.replace(b"door", b"side"))
    scenario = load_scenario(folder)
    (folder / "orders.csv").unlink()
    assert scenario.with_settings({"periods": 3}).orders[0].part.name == "door"
    assert scenario.with_settings({"orders.file": "other.csv"}).orders[0].part.name == "side"
    with pytest.raises(InputError, match=r"orders.file names 'orders.csv', and there is no file"):
        load_scenario(folder)


def test_an_upload_uses_only_its_own_files(tmp_path, monkeypatch):
    (tmp_path / "orders.csv").write_bytes(ORDERS)
    monkeypatch.chdir(tmp_path)
    for name in ("orders.csv", str(tmp_path / "orders.csv"), f"../{tmp_path.name}/orders.csv"):
        assert "not among the files that came with it" in refusal(**{"orders.file": name})
        with pytest.raises(InputError, match="not among the files"):
            Scenario.from_json(load_scenario("glass").to_json()).with_settings({"orders.file": name})
    assert parse_scenario("[orders]\nfile = 'data/orders.csv'", {"orders.csv": ORDERS}).periods == 2


def test_a_missing_scenario_suggests_a_bundled_one():
    with pytest.raises(InputError, match="Did you mean 'furniture'"):
        load_scenario("furnture")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_scenario_reads_however_it_was_saved(encoding, newline):
    text = f"description = 'Fábrica de móveis'{newline}periods = 3{newline}"
    assert parse_scenario(text.encode(encoding)).settings.description == "Fábrica de móveis"


def test_advice_on_a_file_names_keys_and_not_flags():
    files = {"orders.csv": DATED.replace(b"2027-03-05", b"01/04/2027").replace(b"2027-03-08", b"02/04/2027")}
    assert "orders.dates" in refusal(WITH_ORDERS, files)
    assert parse_scenario(WITH_ORDERS + "dates = 'dmy'", files).periods == 2


def test_dates_count_days_off_only_where_the_floor_has_them():
    files, weekends = {"orders.csv": DATED}, {"calendar.working_days": 5}
    assert parse_scenario(WITH_ORDERS, files).periods == 2
    assert "set orders.start" in refusal(WITH_ORDERS, files, **weekends)
    run = simulate(parse_scenario(WITH_ORDERS, files, overrides=weekends | {"orders.start": "2027-03-05"}))
    assert [hours["off"] == 24 for hours in run.saw_rows()] == [False, True, True, False]


NUMERIC = [key for key in keys_of() if key.kind in ("int", "float")]


@pytest.mark.parametrize("text", ["nan", "inf", "-inf", "-1", "1e300", "9" * 5000, "1,5", "true", "[1]", "1\nx=2"])
def test_every_numeric_key_refuses_what_is_no_number_for_it(text):
    for name in (key.name.replace("NAME", "main") for key in NUMERIC):
        assert name in refusal(**{name: text})


def test_every_numeric_key_runs_or_is_refused_at_both_ends_of_its_range():
    toml = WITH_ORDERS + "[planning]\neffort = 0.001\npolicy = 'lot-for-lot'\n[saws.main]\nmtbf_hours = 0.05"
    base, ran = parse_scenario(toml, {"orders.csv": ORDERS}), 0
    for key in NUMERIC:
        for value in {0, key.least, key.most} - ({key.most} if key.name in ("periods", "planning.effort") else set()):
            try:
                kpis = simulate(base.with_settings({key.name.replace("NAME", "main"): value})).kpis()
            except (InputError, NoPlanError):
                continue
            assert kpis["parts_ordered"] == kpis["parts_shipped"] + kpis["parts_open"], key.name
            assert all(0 <= figure < 1e30 for figure in kpis.values()), key.name
            ran += 1
    assert ran > 1.5 * len(NUMERIC)


def test_a_mangled_scenario_is_read_or_refused():
    chance, refused = random.Random(1), 0
    files = {"stock.csv": (BUNDLED / "make-to-order" / "stock.csv").read_bytes()}
    text = (BUNDLED / "make-to-order" / "scenario.toml").read_bytes()
    junk = [b"", b"[", b"]", b"{", b"=", b".", b'"', b"\n", b"\xff", b"\0", b"-", b"e9", b"[" * 3000, b"[[saws]]\n"]
    for _ in range(400):
        place = chance.randrange(len(text))
        try:
            parse_scenario(text[:place] + chance.choice(junk) + text[place + chance.choice([0, 1, 9, 200]) :], files)
        except InputError:
            refused += 1
    assert 100 < refused < 400


@pytest.mark.parametrize(
    "value", ["1", "'x'", "[]", "[1]", "{}", "{a = 1}", "{a = {b = 1}}", "[{a = 1}]", "2027-03-01"]
)
def test_any_value_in_any_place_is_read_or_refused(value):
    paths = {".".join(key.name.split(".")[:depth]) for key in keys_of() for depth in range(1, 5)}
    for path in sorted(paths):
        try:
            parse_scenario(
                f"{path} = {value}", overrides={"cutting.kerf": 3, "saws.b.count": 1} if "{" in value else {}
            )
        except InputError as error:
            assert "'" in str(error) or path.split(".")[0] in str(error), path


def test_an_offcut_without_a_quantity_gets_one_note():
    """The reader's own note, that it is unlimited, is untrue of a rack."""
    stock = b"name,length,width,offcut\nboard,2000,1000,no\nend,900,600,yes\n"
    (note,) = parse_scenario('[stock]\nfile = "stock.csv"', {"stock.csv": stock}).notes
    assert "row 3" in note and "one piece" in note
