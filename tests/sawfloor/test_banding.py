"""Edge bands, finished sizes and books, from the command line and from a scenario."""

import pytest

from reports import read_plan
from scenarios import load_scenario
from tests.sawfloor.cli import run

HEADER = "order,name,length,width,quantity,edge_l1,edge_l2,edge_w1,edge_w2,period\n"
FILES = {
    "parts.csv": HEADER + "A,door,700,400,3,Ash,ash,ash,,1\nA,side,720,560,2,,,grey,,1\nA,back,500,500,1,,,,,1\n",
    "raw.csv": HEADER.replace("length,width", "raw length,raw width") + "A,door,700,400,3,ash,ash,ash,,1\n",
    "bands.csv": "name,thickness,cost\nash,2,1.50\ngrey,0.8,\n",
    "ash.csv": "name,thickness\nash,2\n",
    "tops.csv": "name,length,width,quantity,thickness\ntop,2700,1000,16,38\n",
    "shelves.csv": "name,length,width,quantity\n" + "".join(f"shelf,{300 + 90 * n},500,4\n" for n in range(6)),
    "s.toml": '[orders]\nfile = "parts.csv"\nsizes = "finished"\n[bands]\nfile = "bands.csv"\npremill = 0.5\n',
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


def plan(line):
    return run("plan", *line.split(), "--stock", "2800x2070", "--effort", 0.01, "--json")


def sizes(document):
    return {part["part"]: (part["length"], part["width"]) for p in document["patterns"] for part in p["parts"]}


def test_bands_come_off_finished_sizes_and_the_premill_goes_on():
    document = plan("parts.csv --bands bands.csv --sizes finished --premill 0.5 --overhang 50 --out paper").json
    assert sizes(document) == {"door": (698.5, 397), "side": (719.7, 560), "back": (500, 500)}
    assert sorted(document["summary"]["banding"], key=lambda use: use["band"]) == [
        {"band": "ash", "edges": 9, "metres": 5.4, "with_overhang": 5.85, "cost": 8.775},
        {"band": "grey", "edges": 2, "metres": 1.12, "with_overhang": 1.22, "cost": None},
    ]
    assert [use._asdict() for use in read_plan("paper/plan.json").banding] == document["summary"]["banding"]
    lines = {line.part.name: (float(line.part.length), line.part.width) for line in load_scenario("s.toml").orders}
    assert lines == sizes(document)


def test_sizes_are_those_to_cut_unless_said_and_the_metres_are_by_finished_edge():
    outcome = plan("parts.csv --bands bands.csv")
    assert sizes(outcome.json)["door"] == (700, 400) and "--sizes finished" in outcome.err
    assert {use["band"]: use["metres"] for use in outcome.json["summary"]["banding"]}["ash"] == 3 * (
        2 * 702 + 404
    ) / 1000


def test_no_band_comes_off_a_raw_size():
    outcome = plan("raw.csv --bands bands.csv --sizes finished")
    assert sizes(outcome.json) == {"door": (700, 400)} and "raw sizes" in outcome.err


def test_a_band_in_millimetres_serves_a_job_in_inches(tmp_path):
    (tmp_path / "inch.csv").write_text(HEADER + "A,door,30 in,15 in,1,grey,,,,1\n")
    flags = ("--stock", "96x48", "--bands", "bands.csv", "--sizes", "finished", "--json")
    assert sizes(run("plan", "inch.csv", *flags).json) == {"door": (30, 14.969)}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("parts.csv --sizes finished", "row 2: part 'door' (700 × 400) has the band 'Ash'"),
        ("parts.csv --sizes finished --bands ash.csv", "row 3: part 'side' (720 × 560) has the band 'grey'"),
        ("parts.csv --premill -1", "--premill"),
        ("tops.csv --book 2 --book-height 90", "not both"),
    ],
)
def test_what_cannot_be_worked_out_is_refused(line, cause):
    outcome = plan(line)
    assert outcome.code == 2 and cause in outcome.err


@pytest.mark.parametrize(("flags", "books"), [("", 4), ("--book-height 120", 3), ("--book 4", 2)])
def test_books_follow_thickness(flags, books):
    summary = plan(f"tops.csv {flags}").json["summary"]
    assert (summary["boards"], summary["cycles"]) == (8, books)


def test_six_sizes_of_one_name_are_six_stacks():
    document = plan("shelves.csv --max-stacks 2").json
    assert all(len({part["length"] for part in pattern["parts"]}) <= 2 for pattern in document["patterns"])
    assert len(document["patterns"]) >= 3
