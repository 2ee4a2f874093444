"""The printed steps are followed word for word, as an operator would."""

import re
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import pytest

from reports.paperwork import Paperwork
from reports.steps import NO_BREAK, SawSteps
from reports.text import ranges, show_size, shown
from tests.reports.plans import grid_plan, random_plan

SIZE = r"[\d./]+(?: \d+/\d+)?"
CUT = re.compile(rf"(?:(\d+) at )?({SIZE})(?:, (?:rip|crosscut) (?:to )?({SIZE}))? → (.*)")


def size(text):
    return sum(map(Fraction, text.split()))


def follow(steps, board, kerf):
    """Each (outcome, length, width) that comes off the saw."""
    piles, made = {1: [board]}, Counter()
    for step in steps:
        action, pile = step.action.replace(NO_BREAK, " "), piles.pop(step.number)
        if trim := re.match(rf"Trim ({SIZE}) off", action):
            piles[2] = [[side - 2 * size(trim[1]) for side in board]]
            continue
        if action == "Take the whole board":
            return Counter([(step.cuts[0].split()[0], *pile[0])])
        if stated := re.search(rf"(?:each of (\d+) pieces|the piece) ({SIZE}) × ({SIZE})", action):
            assert pile == [[size(stated[2]), size(stated[3])]] * int(stated[1] or 1)
        for piece in pile:
            for outcome, sides in divide(list(piece), int(action.startswith("Rip")), step.cuts, kerf):
                if outcome.startswith("step"):
                    piles.setdefault(int(outcome.split()[1]), []).append(sides)
                elif outcome != "waste":
                    made[outcome.split()[0], *sides] += 1
    assert not piles
    return made


def divide(piece, axis, cuts, kerf):
    for cut in (cut.replace(NO_BREAK, " ") for cut in cuts):
        if cut.startswith("rest"):
            yield "keep", piece
            continue
        times, fence, recut, outcome = CUT.fullmatch(cut.replace("no cut needed", str(piece[axis]))).groups()
        for _ in range(int(times or 1)):
            assert size(fence) <= piece[axis]
            across = size(recut) if recut else piece[1 - axis]
            yield outcome, [across, size(fence)] if axis else [size(fence), across]
            piece[axis] -= size(fence) + kerf


@pytest.mark.parametrize("names", [True, False])
def test_following_the_steps_yields_every_part_and_offcut(names):
    for seed in range(150):
        work = Paperwork(random_plan(seed))
        for pattern in work.plan.patterns:
            steps = SawSteps(pattern, work.unit, work.part_numbers).listed(names=names)
            board = [Fraction(pattern.board.length), Fraction(pattern.board.width)]
            wanted = Counter(
                (f"#{work.part_numbers[leaf.part]}" if leaf.part else "keep", leaf.length, leaf.width)
                for leaf in (*pattern.parts, *pattern.offcuts)
            )
            assert follow(steps, board, Fraction(work.plan.rules.kerf)) == wanted, seed


def test_a_hundred_equal_parts_take_two_steps():
    work = Paperwork(grid_plan(["block"] * 10, rows=10, offcut=False))
    steps = SawSteps(work.pattern(1), "mm", work.part_numbers).listed()
    assert [[cut.replace(NO_BREAK, " ") for cut in step.cuts] for step in steps] == [
        ["10 at 400 → step 2"],
        ["10 at 600 → #1 block"],
    ]


@pytest.mark.parametrize(
    ("value", "unit", "words"),
    [
        ("23.625", "in", "23 5/8"),
        ("0.015625", "in", "1/64"),
        ("48", "in", "48"),
        ("3.3", "in", "3.3"),
        ("0.5", "m", "0.5"),
    ],
)
def test_sizes_are_never_rounded(value, unit, words):
    assert show_size(Decimal(value), unit) == words


def test_wording():
    assert ranges([9, 1, 2, 4, 5, 6], "#") == "#1, #2, #4–#6, #9"
    assert shown("a\r\nb\x00\u202ec") == "a b\ufffdc"
    assert shown("upper cabinet door left", 13) == "upper …r left"
