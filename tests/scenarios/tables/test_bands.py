"""The list of edge bands."""

import pytest

from optimizer import Band
from scenarios import Reading, read_bands
from tests.scenarios.tables.samples import csv, refusal


def test_bands_with_and_without_a_cost():
    table = read_bands(csv("Name;Thickness;Cost\noak 2;2;1,25\nwhite;0,4 mm;\npaper;0;0"))
    assert table.items == (Band("oak 2", 2, 1.25), Band("white", "0.4"), Band("paper", 0, 0))


def test_a_metric_band_in_a_job_in_inches_is_rounded():
    table = read_bands(csv("name,T\noak,3 mm\nmaple,1/32"), Reading(unit="in"))
    assert (table.unit, table.items) == ("in", (Band("oak", "0.118"), Band("maple", "0.03125")))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("ash,,1", "the thickness is empty"),
        ("ash,-1,1", "must be zero or more"),
        (",2,1", "the name is empty"),
        ("OAK,1,1", "another thickness or cost"),
    ],
)
def test_a_bad_band_is_refused(row, cause):
    message = refusal(f"name,thickness,cost\noak,2,1\n{row}", read_bands)
    assert "row 3" in message
    assert cause in message
