"""The verifier rejects a sound plan once it is broken in each way."""

from dataclasses import replace

import pytest

from optimizer import Board, Budget, Part, Preferences, Rules, plan
from optimizer.core.errors import InvalidPlanError
from optimizer.core.verify import faults, require_sound
from tests.optimizer.cutting.jobs import furniture_job


@pytest.fixture(scope="module", params=range(4))
def sound(request):
    parts, boards, rules = furniture_job(request.param, types=8, most=9)
    parts = [replace(part, material="MDF") for part in parts]
    boards = [replace(boards[0], material="MDF")]
    wishes = Preferences(keep_offcuts=(50, 50))
    return plan(parts, boards, replace(rules, first_cut="rip"), wishes, budget=Budget(effort=0.05)), parts, boards


def with_first(result, **changes):
    return replace(result, patterns=(replace(result.patterns[0], **changes), *result.patterns[1:]))


def with_leaf(result, change):
    """The plan with the first part of its first pattern changed."""
    target = result.patterns[0].parts[0]

    def rebuilt(piece):
        return change(piece) if piece is target else replace(piece, children=tuple(map(rebuilt, piece.children)))

    return with_first(result, tree=rebuilt(result.patterns[0].tree))


def with_strips(result, change):
    tree = result.patterns[0].tree
    return with_first(result, tree=replace(tree, children=change(tree.children)))


BREAKS = {
    "wrong size": lambda r: with_leaf(r, lambda p: replace(p, part=replace(p.part, length=p.part.length + 1))),
    "against its grain": lambda r: with_leaf(r, lambda p: replace(p, part=replace(p.part, rotate=False), rotated=True)),
    "differ in material": lambda r: with_leaf(r, lambda p: replace(p, part=replace(p.part, material="oak"))),
    "malformed": lambda r: with_leaf(r, lambda p: replace(p, part=None)),
    "one kerf apart": lambda r: replace(r, rules=replace(r.rules, kerf=5)),
    "edge to edge": lambda r: with_strips(r, lambda s: (replace(s[0], length=s[0].length - 1), *s[1:])),
    "reaches outside": lambda r: with_strips(r, lambda s: (*s[:-1], replace(s[-1], width=s[-1].width + 50))),
    "unaccounted": lambda r: with_strips(r, lambda s: s[:-1]),
    "run the same way": lambda r: with_strips(r, lambda s: (replace(s[0], kind="rip"), *s[1:])),
    "not the trimmed board": lambda r: replace(r, rules=replace(r.rules, trim=11)),
    "not a cross cut": lambda r: replace(r, rules=replace(r.rules, first_cut="cross")),
    "positive whole number": lambda r: with_first(r, count=0),
    "holds no part": lambda r: with_first(r, tree=replace(r.patterns[0].tree, kind="waste", children=())),
    " asked": lambda r: with_first(r, count=r.patterns[0].count + 1),
    " cut, ": lambda r: replace(r, patterns=r.patterns[1:]),
    "in stock": lambda r: with_first(r, board=replace(r.patterns[0].board, name="other")),
    "stacks are open": lambda r: replace(r, preferences=Preferences(max_stacks=r.max_open_stacks - 1)),
    "offcuts are kept": lambda r: replace(r, preferences=Preferences(max_offcuts=r.offcuts_kept - 1)),
    "better than its bound": lambda r: replace(r, bound=r.cost + 1),
    "not a single board": lambda r: replace(r, goal="length"),
}


def test_a_sound_plan_passes(sound):
    assert faults(*sound) == []


@pytest.mark.parametrize("cause", BREAKS)
def test_a_broken_plan_is_rejected_for_its_cause(sound, cause):
    result, parts, boards = sound
    assert any(cause in fault for fault in faults(BREAKS[cause](result), parts, boards))


def test_a_plan_that_overdraws_the_stock_is_withheld(sound):
    result, parts, boards = sound
    with pytest.raises(InvalidPlanError, match="in stock"):
        require_sound(faults(result, parts, [replace(boards[0], quantity=result.boards - 1)]))


def test_stages_and_exact_cuts_are_counted():
    parts, boards = [Part("tall", 6, 10), Part("wide", 4, 6), Part("narrow", 3, 4)], [Board("b", 10, 10)]
    result = plan(parts, boards, Rules(stages=3, first_cut="rip"))
    assert result.boards == 1
    for rules in (Rules(stages=3, exact=True), Rules(stages=2)):
        assert any("stages" in fault for fault in faults(replace(result, rules=rules), parts, boards))
