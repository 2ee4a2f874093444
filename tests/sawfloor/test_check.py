"""`check`, and the mappings that it saves."""

import os
from pathlib import Path

import pytest

from tests.sawfloor.cli import run


@pytest.fixture
def file(tmp_path):
    def write(text, name="parts.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


def test_edges_and_other_columns_are_shown(file):
    shown = run("check", file("name,length,width,qty,cabinet,edge_l2,Note\na,700,500,1,,,\nb,700,500,1,B6,oak 2,sand"))
    assert shown.out.splitlines()[3].split()[-5:] == ["-", "A", "-", "-", "B6"]
    assert "A is oak 2" in shown.out
    assert "'Note': sand" in shown.out


def test_bands(file):
    bands = file("name,thickness,cost\noak 2,2,1.5")
    assert run("check", bands, "--as", "bands", "--json").json["bands"] == [
        {"name": "oak 2", "thickness": 2, "cost": 1.5}
    ]
    assert "oak 2" in run("check", bands, "--as", "bands").out


def test_a_mapping_is_saved_used_overridden_and_deleted(file):
    flags = ["--column", "length=1", "--column", "width=2", "--unit", "cm", "--means", "grain:up=width"]
    assert run("check", file("Aa,Bb,qty,grain\n70,50,1,up"), *flags, "--save-mapping", "My CAD").code == 0
    moved = file("qty,Bb,grain,Aa\n3,40,up,60")

    def read(*more):
        document = run("check", moved, "--mapping", "my cad", *more, "--json").json
        return document["unit"], document["parts"][0]["length"]

    assert read() == ("cm", 40)
    assert read("--unit", "in", "--means", "grain:up=length") == ("in", 60)
    assert run("mappings", "--json").json["mappings"]["my cad"]["columns"] == {"length": "Aa", "width": "Bb"}
    assert "length=Aa" in run("mappings").out
    assert "Did you mean 'my cad'" in run("check", moved, "--mapping", "mycad").err
    assert run("mappings", "--delete", "My CAD", "--json").json["mappings"] == {}


def test_the_cut_list_and_the_stock_each_have_their_mapping(file):
    parts, stock = file("Aa,width,qty,Aaa\n70,50,1,16"), file("Cc,width\n280,207", "stock.csv")
    run("check", parts, "--column", "length=1", "--unit", "cm", "--save-mapping", "list")
    run("check", stock, "--as", "stock", "--column", "length=1", "--save-mapping", "yard")
    planned = run("plan", parts, "--stock", stock, "--mapping", "list", "--stock-mapping", "yard", "--json")
    assert (planned.json["unit"], planned.json["patterns"][0]["length"]) == ("cm", 280)
    assert "column 'Aaa' (16) was not used; if it is the thickness" in planned.err


@pytest.mark.parametrize(
    ("stored", "cause"),
    [("{", "damaged"), ('{"format": 1, "columns": {"length": 1}}', "damaged"), ('{"format": 2}', "upgrade Sawfloor")],
)
def test_a_bad_mapping_is_refused(file, stored, cause):
    parts = file("length,width,qty\n700,500,1")
    assert "a mapping's name is" in run("check", parts, "--save-mapping", "../up").err
    run("check", parts, "--save-mapping", "a")
    Path(os.environ["SAWFLOOR_MAPPINGS"], "mapping-a.json").write_text(stored)
    refused = run("check", parts, "--mapping", "a")
    assert (refused.code, cause in refused.err) == (2, True)
