"""Periods, dates and the calendar."""

from datetime import date, timedelta

import pytest

from optimizer import InputError
from scenarios import Calendar, Reading, read_orders
from tests.scenarios.tables.samples import csv, noted, refusal

MARCH = Calendar(date(2027, 3, 1))  # a Monday


def due(*cells):
    return "length;width;quantity;period;release\n" + "".join(f"7;5;1;{cell}\n" for cell in cells)


def periods(text, **reading):
    return [(line.period, line.release) for line in read_orders(csv(text), Reading(**reading)).items]


def test_an_order_line():
    table = read_orders(
        csv("Pedido;Peça;Comp;Larg;Qtd;Prazo;Prioridade\n007;porta;716;397;2;3;alta\n8;porta;716;397;1;4;5")
    )
    found = [(line.part.order, line.period, line.release, line.priority) for line in table.items]
    assert found == [("007", 3, 1, 1), ("8", 4, 1, 5)]


@pytest.mark.parametrize(
    "cell",
    [
        *("2027-03-18", "2027/3/18", "20270318", "2027-03-18T09:30:00Z", "18/03/2027", "3/18/27", "18.03.27"),
        *("18/03/2027 14:00", "March 18th, 2027", "Thu 18-Mar-27", "18 de março de 2027", "18. März 2027"),
        *("jeudi 18 mars 2027", "18 marzo 2027"),
    ],
)
def test_dates_in_local_spellings(cell):
    assert periods(due(cell), calendar=MARCH) == [(14, 1)]


def test_a_doubtful_date_is_settled_by_the_file_or_the_flag():
    assert "2027-04-02 (--dates dmy) or 2027-02-04 (--dates mdy)" in refusal(due("02/04/2027"), read_orders)
    assert "--dates" in refusal(due("02/04/2027", "18/03/2027", "03/18/2027"), read_orders)
    assert periods(due("02/04/2027", "18/03/2027"), calendar=MARCH)[0] == (25, 1)
    assert periods(due("03/04/2027", "03/18/2027"), calendar=MARCH)[0] == (4, 1)
    assert periods(due("02/04/2027;18/03/2027"), calendar=MARCH) == [(25, 14)]
    assert periods(due("03/04/2027"), calendar=MARCH, dates="mdy") == [(4, 1)]


def test_by_default_the_earliest_date_begins_period_one():
    text = due("2027-03-05;2027-03-04", "2027-03-08;2027-03-06", "2027-03-07;2027-03-06")
    assert periods(text) == [(2, 1), (3, 3), (2, 2)]
    assert read_orders(csv(text)).start == date(2027, 3, 4)
    assert noted(read_orders(csv(text)), "row 4: due on a day off")


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["0"], "from 1 to 10,000"),
        (["10001"], "from 1 to 10,000"),
        (["2.5"], "whole number"),
        (["46479"], "format its column as dates"),
        ([""], "the period is empty"),
        (["31/02/2027"], "nor a date"),
        (["2;3"], "is after it is due"),
        (["2027-03-01", "4"], "--start"),
        (["2027-03-01", "2127-03-03"], "above the limit"),
    ],
)
def test_a_bad_period_is_refused(cells, cause):
    assert cause in refusal(due(*cells), read_orders)


@pytest.mark.parametrize(("workdays", "days"), [("mon-fri", 1), ("sun-thu", 5), ("mon,wed,sat", 2), ("mon-sun", 7)])
@pytest.mark.parametrize("start", ["2027-03-02", "2027-03-07"])
def test_the_calendar_agrees_with_counting_days(start, workdays, days):
    calendar = Calendar.parse(start, workdays, days)
    every = [calendar.start + timedelta(n) for n in range(60)]
    for place, day in enumerate(day for day in every if day.weekday() in calendar.workdays):
        assert calendar.period_of(day) == place // days + 1
        assert place % days or calendar.date_of(place // days + 1) == day


@pytest.mark.parametrize("arguments", [("soon",), (None, "weekdays"), (None, "mon-fri", 0)])
def test_a_bad_calendar_is_refused(arguments):
    with pytest.raises(InputError):
        Calendar.parse(*arguments)
