"""What a limit on open stacks adds to ruin and recreate: the span of places over which each stack is open.

A part may go to any place that its stack can stretch to without passing one that is at the limit. A ruin stays near
the stack of a part that is left out and may take whole stacks, and now and then some places change their order.
"""

from __future__ import annotations

from typing import NamedTuple

from optimizer.core.compiled import Ints, Stream, below, hot, uniform
from optimizer.engine.kernels.packing import OUT, Packing, take_marked, touch
from optimizer.engine.kernels.slots import END, HEAD, PART, ROOT, STACK, mark_stack, random_stack

NOWHERE = -1
# Chances in a ruin: to start by the stack of a part left out, and to go on far off or next door.
NEAR_OUT, JUMP, SIDESTEP = 0.6, 0.25, 0.5


class Spans(NamedTuple):
    """Where each stack is open. `first`, `last` and `load` are views of `state`, so that one copy saves them."""

    limit: int
    first: Ints  # [stack] a place, or NOWHERE
    last: Ints
    load: Ints  # [place] stacks open
    state: Ints
    saved: Ints


@hot
def copy_state(source: Ints, target: Ints) -> None:
    for entry in range(len(source)):
        target[entry] = source[entry]


@hot
def total_load(spans: Spans) -> int:
    total = 0
    for place in range(len(spans.load)):
        total += spans.load[place]
    return total


@hot
def stretch(spans: Spans, stack: int, place: int) -> None:
    """Keep the stack open at this place too."""
    if spans.first[stack] == NOWHERE:
        spans.first[stack] = spans.last[stack] = place
        spans.load[place] += 1
    while spans.first[stack] > place:
        spans.first[stack] -= 1
        spans.load[spans.first[stack]] += 1
    while spans.last[stack] < place:
        spans.last[stack] += 1
        spans.load[spans.last[stack]] += 1


@hot
def reach(spans: Spans, stack: int) -> tuple[int, int]:
    """The first and last places that the stack could stretch to; all of them if it lies nowhere."""
    first, last = spans.first[stack], spans.last[stack]
    if first == NOWHERE:
        return 0, len(spans.load) - 1
    while first > 0 and spans.load[first - 1] < spans.limit:
        first -= 1
    while last + 1 < len(spans.load) and spans.load[last + 1] < spans.limit:
        last += 1
    return first, last


@hot
def shrink_from(packing: Packing, spans: Spans, place: int) -> None:
    """Parts have left this place, so close each stack that ended there as early as it can be."""
    first, last = spans.first, spans.last
    for stack in range(len(first)):
        if first[stack] != place and last[stack] != place:
            continue
        while first[stack] <= last[stack] and not _holds(packing, first[stack], stack):
            spans.load[first[stack]] -= 1
            first[stack] += 1
        while first[stack] < last[stack] and not _holds(packing, last[stack], stack):
            spans.load[last[stack]] -= 1
            last[stack] -= 1
        if first[stack] > last[stack]:
            first[stack] = last[stack] = NOWHERE


@hot
def _holds(packing: Packing, place: int, stack: int) -> bool:
    tree, node = packing.trees[packing.order[place]], ROOT + 1
    while node < tree[HEAD, END] and (tree[node, PART] < 0 or packing.parts[tree[node, PART], STACK] != stack):
        node += 1
    return bool(node < tree[HEAD, END])


@hot
def survey(packing: Packing, spans: Spans) -> int:
    """Work out the spans and the loads afresh, and return the nodes visited."""
    visited = 0
    for stack in range(len(spans.first)):
        spans.first[stack] = spans.last[stack] = NOWHERE
    for place in range(len(packing.order)):
        tree = packing.trees[packing.order[place]]
        spans.load[place] = 0
        visited += tree[HEAD, END]
        for node in range(ROOT + 1, tree[HEAD, END]):
            if tree[node, PART] >= 0:
                stretch(spans, packing.parts[tree[node, PART], STACK], place)
    return visited


@hot
def place_to_ruin(packing: Packing, spans: Spans, before: int) -> int:
    """Where a ruin starts if `before` is NOWHERE, or else where it goes on from there."""
    stream, places, draw = packing.stream, len(packing.order), uniform(packing.stream)
    place = below(stream, places)
    if before == NOWHERE:
        stack = packing.parts[packing.lists[OUT, 1 + below(stream, packing.lists[OUT, 0])], STACK]
        if spans.first[stack] != NOWHERE and draw < NEAR_OUT:
            place = spans.first[stack] - 1 + below(stream, spans.last[stack] - spans.first[stack] + 3)
    elif draw >= JUMP:
        place = before + (draw < JUMP + SIDESTEP) * (1 + int(3 * uniform(stream) ** 3)) * (2 * below(stream, 2) - 1)
    return min(max(place, 0), places - 1)


@hot
def take_stack(packing: Packing, spans: Spans, place: int) -> int:
    """Take off a stack that this place feeds, from this place alone if it spans many. Returns how many parts."""
    stack, taken = random_stack(packing.trees[packing.order[place]], packing.parts, packing.stream), 0
    first, last = spans.first[stack], spans.last[stack]
    if last - first > below(packing.stream, 4):
        first = last = place
    for other in range(first, last + 1):
        tree = packing.trees[touch(packing, other)]
        mark_stack(tree, packing.parts, stack)
        taken += take_marked(packing, tree)
        shrink_from(packing, spans, other)
    return taken


@hot
def reorder(packing: Packing, spans: Spans, most_growth: float) -> int:
    """Reverse some places, or swap two runs of them, unless that passes the limit or adds too much to the loads."""
    order, stream = packing.order, packing.stream
    one, other, kind = _seam(spans, stream), _seam(spans, stream), below(stream, 4)
    if kind == 0:
        other = min(one + 2, len(order))
    start, end = min(one, other), max(one, other)
    middle = min(max(start if kind == 1 else _seam(spans, stream) if kind == 2 else end, start + 1), end)
    copy_state(spans.state, spans.saved)
    before = total_load(spans)
    _rearrange(order, start, middle, end)
    visited, peak = survey(packing, spans), 0
    for place in range(start, end):
        peak = max(peak, spans.load[place])
    if peak > spans.limit or total_load(spans) - before > most_growth:
        copy_state(spans.saved, spans.state)
        _rearrange(order, start, end if middle == end else start + end - middle, end)
    return visited + 2 * len(spans.state)


@hot
def _seam(spans: Spans, stream: Stream) -> int:
    """A boundary between places, drawn so that few stacks tend to cross it."""
    best, fewest = 0, len(spans.first) + 1
    for _ in range(3):
        seam, crossing = below(stream, len(spans.load) + 1), 0
        for stack in range(len(spans.first)):
            crossing += (spans.first[stack] < seam) & (seam <= spans.last[stack])
        if crossing < fewest:
            best, fewest = seam, crossing
    return best


@hot
def _rearrange(order: Ints, start: int, middle: int, end: int) -> None:
    """Swap the places before and after `middle`; or, if there are none after it, reverse them."""
    for low, high in ((start, middle), (middle, end), (start, end if middle < end else start)):
        for offset in range((high - low) // 2):
            order[low + offset], order[high - 1 - offset] = order[high - 1 - offset], order[low + offset]
