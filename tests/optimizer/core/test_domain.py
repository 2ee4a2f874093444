import math
from decimal import Decimal
from fractions import Fraction

import pytest

from optimizer import Board, Budget, InputError, NoPlanError, Part, Preferences, Rules, plan


@pytest.mark.parametrize(
    ("given", "size"), [(0.1 + 0.2, "0.3"), (99.0, "99"), ("1E+3", "1000"), (Fraction(2153, 64), "33.640625")]
)
def test_sizes_are_kept_as_people_write_them(given, size):
    assert str(Part("p", given, 1).length) == size


@pytest.mark.parametrize("bad", [math.nan, math.inf, -1, 1e300, 10**400, "ten", True])
@pytest.mark.parametrize(
    "make",
    [
        lambda bad: Part("p", bad, 1),
        lambda bad: Part("p", 1, 1, bad),
        lambda bad: Part("p", 1, 1, value=bad),
        lambda bad: Board("b", 1, 1, cost=bad),
        lambda bad: Rules(kerf=bad),
        lambda bad: Rules(stages=bad),
        lambda bad: Preferences(overs=bad),
        lambda bad: Preferences(keep_offcuts=(bad, 1)),
        lambda bad: Budget(time_limit=bad),
        lambda bad: Budget(seed=bad),
    ],
)
def test_a_senseless_number_is_refused(make, bad):
    with pytest.raises(InputError):
        make(bad)


def test_a_part_without_a_material_is_not_guessed_between_two():
    boards = [Board("a", 100, 100, material="oak"), Board("b", 100, 100, material="ash")]
    with pytest.raises(InputError, match="has no material"):
        plan([Part("p", 10, 10)], boards)


def test_material_names_match_in_any_case_and_thickness_must_agree():
    boards = [
        Board("thin", 100, 100, material="MDF", thickness=6),
        Board("thick", 100, 100, material="MDF", thickness=18),
    ]
    assert plan([Part("p", 10, 10, material=" mdf", thickness=18)], boards).patterns[0].board.name == "thick"
    with pytest.raises(NoPlanError, match="12 thick"):
        plan([Part("p", 10, 10, material="MDF", thickness=12)], boards)


def test_an_offcut_gets_no_trim():
    result = plan([Part("p", 500, 300)], [Board("rest", 500, 300, 1, offcut=True)], Rules(kerf=4, trim=10))
    assert (result.boards, result.offcuts_used, result.patterns[0].cut_length) == (0, 1, Decimal(0))


def test_an_empty_job_has_an_empty_plan():
    result = plan([], [Board("b", 100, 100)])
    assert (result.patterns, result.cost, result.status) == ((), 0, "optimal")
