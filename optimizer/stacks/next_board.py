"""Local search for the next board of a plan, when some stacks are open already and only so many more may be.

It maximises the value of the parts, less a toll for each stack that the board leaves open.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from optimizer.core.compiled import Floats, Ints, Stream, below, hot, kernel, uniform
from optimizer.engine.kernels.slots import (
    END,
    HEAD,
    MARK,
    PART,
    PARTS,
    ROOT,
    SLOT,
    SPARE,
    best_slot,
    copy_tree,
    insert,
    mark_random,
    remove_marked,
)

# Columns of `parts`, after the size.
MAY_TURN, STACK = 2, 3
_MOST_CANDIDATES = 120


class Choice(NamedTuple):
    parts: Ints
    value: Floats
    left: Ints  # [part] copies that may be placed
    unfinished: Ints  # [stack] copies still to cut
    is_open: Ints  # [stack] 0 or 1
    stream: Stream


class Scratch(NamedTuple):
    trees: Ints  # the best, the current and the trial
    left: Ints  # [part] less the trial's
    held: Ints  # [stack] copies on the trial
    candidates: Ints
    queue: Ints
    keys: Floats


@kernel
def fill(choice: Choice, scratch: Scratch, room: int, toll: float, steps: int) -> tuple[float, int]:
    """Anneal from trees[0], opening at most `room` stacks, and leave the best there. Returns its merit and the work."""
    best, current, trial = scratch.trees[0], scratch.trees[1], scratch.trees[2]
    count = _shortlist(choice, scratch, room)
    copy_tree(best, trial)
    room -= _tally(choice, scratch, trial, 1)
    best_merit = merit = -math.inf
    work = 2 * len(choice.left)
    for step in range(steps):
        if step:
            room += _ruin(choice, scratch, trial)
        room, visited = _refill(choice, scratch, trial, count, room, step > 0)
        work += visited
        value, unfinished = _appraise(choice, scratch, trial)
        heat = 0.1 * value / (1 + trial[HEAD, PARTS]) * (1 - step / steps)
        if trial[HEAD, PARTS] and value - toll * unfinished >= merit + heat * math.log(1 - uniform(choice.stream)):
            merit = value - toll * unfinished
            copy_tree(trial, current)
            if merit > best_merit:
                best_merit = merit
                copy_tree(trial, best)
        elif not step:
            break
        else:
            room -= _tally(choice, scratch, trial, -1) + _tally(choice, scratch, current, 1)
            copy_tree(current, trial)
    return best_merit, work


@hot
def mark_stack(tree: Ints, parts: Ints, stack: int) -> None:
    for node in range(ROOT + 1, tree[HEAD, END]):
        tree[node, MARK] = tree[node, PART] >= 0 and parts[tree[node, PART], STACK] == stack


@hot
def random_stack(tree: Ints, parts: Ints, stream: Stream) -> int:
    node = ROOT + 1 + below(stream, tree[HEAD, END] - ROOT - 1)
    while tree[node, PART] < 0:  # the last node is always a part
        node += 1
    return int(parts[tree[node, PART], STACK])


@hot
def _shortlist(choice: Choice, scratch: Scratch, room: int) -> int:
    """List the parts to try. Where they are many, sample those of open stacks and the others apart."""
    wanted = of_open = count = 0
    for part in range(len(choice.left)):
        stack = choice.parts[part, STACK]
        scratch.left[part], scratch.held[stack] = choice.left[part], 0
        if choice.left[part] > 0 and choice.value[part] > 0:
            wanted, of_open = wanted + 1, of_open + choice.is_open[stack]
    for part in range(len(choice.left)):
        is_open = choice.is_open[choice.parts[part, STACK]]
        if choice.left[part] > 0 and choice.value[part] > 0 and (is_open or room > 0):
            scratch.candidates[count] = part
            count += below(choice.stream, of_open if is_open else wanted - of_open) < _MOST_CANDIDATES
    return count


@hot
def _hold(choice: Choice, scratch: Scratch, part: int, copies: int) -> int:
    """Count copies on to the trial or off it, and return the change in the stacks that it opens."""
    stack = choice.parts[part, STACK]
    before = scratch.held[stack]
    scratch.held[stack] += copies
    return 0 if choice.is_open[stack] else int(scratch.held[stack] > 0) - int(before > 0)


@hot
def _tally(choice: Choice, scratch: Scratch, tree: Ints, sign: int) -> int:
    opened = 0
    for node in range(ROOT + 1, tree[HEAD, END]):
        if tree[node, PART] >= 0:
            scratch.left[tree[node, PART]] -= sign
            opened += _hold(choice, scratch, tree[node, PART], sign)
    return opened


@hot
def _ruin(choice: Choice, scratch: Scratch, tree: Ints) -> int:
    """Take out a few pieces or whole stacks, and return how many stacks that frees."""
    freed = 0
    for _ in range(1 + below(choice.stream, 3)):
        if not tree[HEAD, PARTS]:
            break
        if uniform(choice.stream) < 0.35:
            mark_stack(tree, choice.parts, random_stack(tree, choice.parts, choice.stream))
        else:
            mark_random(tree, choice.stream)
        for node in range(ROOT + 1, tree[HEAD, END]):
            if tree[node, MARK] and tree[node, PART] >= 0:
                freed -= _hold(choice, scratch, tree[node, PART], -1)
        remove_marked(tree, scratch.left)
    return freed


@hot
def _refill(choice: Choice, scratch: Scratch, tree: Ints, count: int, room: int, noisy: bool) -> tuple[int, int]:
    """Place what fits, by a noisy mix of value and value per area. Returns the room left and the work."""
    parts, stream, queue, keys = choice.parts, choice.stream, scratch.queue, scratch.keys
    noise, damping = (uniform(stream), uniform(stream) ** 3 * tree[HEAD, SPARE]) if noisy else (0.0, 1e18)
    for place in range(count):
        queue[place] = scratch.candidates[place]
        keys[queue[place]] = -1.0
    work = 30 + 20 * tree[HEAD, END]
    while True:
        kept, part = 0, -1
        work += count
        for place in range(count):
            other = queue[place]
            area, stack = parts[other, 0] * parts[other, 1], parts[other, STACK]
            allowed = room > 0 or choice.is_open[stack] or scratch.held[stack]
            if scratch.left[other] and keys[other] and allowed and _may_fit(tree, parts, other):
                if keys[other] < 0:
                    keys[other] = choice.value[other] / (area + damping) * (1 + noise * uniform(stream))
                    keys[other] *= 1 + 0.5 * noise * choice.is_open[stack]
                queue[kept], kept = other, kept + 1
                part = other if part < 0 or keys[other] > keys[part] else part
        if part < 0:
            return room, work
        count = kept
        while scratch.left[part]:
            _, node, turned = best_slot(tree, parts[part, 0], parts[part, 1], parts[part, MAY_TURN] != 0, 1.0, stream)
            work += tree[HEAD, END] * (6 if node else 1)
            if not node:
                keys[part] = 0.0
                break
            insert(tree, node, part, turned, parts[part, 0], parts[part, 1])
            scratch.left[part] -= 1
            room -= _hold(choice, scratch, part, 1)
            if noisy and uniform(stream) < 0.15:
                keys[part] *= 1 - uniform(stream)
                break


@hot
def _may_fit(tree: Ints, parts: Ints, part: int) -> bool:
    """A quick test against the largest sides that any slot offers."""
    length, width, longest, widest = parts[part, 0], parts[part, 1], tree[HEAD, SLOT], tree[HEAD, SLOT + 1]
    upright, turned = length <= longest and width <= widest, width <= longest and length <= widest
    return bool(length * width <= tree[HEAD, SPARE] and (upright or (turned and parts[part, MAY_TURN] != 0)))


@hot
def _appraise(choice: Choice, scratch: Scratch, tree: Ints) -> tuple[float, float]:
    """The value of the parts, and by how many the board changes the count of open stacks."""
    value = change = 0.0
    for node in range(ROOT + 1, tree[HEAD, END]):
        if tree[node, PART] >= 0:
            stack = choice.parts[tree[node, PART], STACK]
            value += choice.value[tree[node, PART]]
            stays_open = scratch.held[stack] < choice.unfinished[stack]
            change += (int(stays_open) - choice.is_open[stack]) / scratch.held[stack]
    return value, change
