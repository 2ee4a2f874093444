"""The kernel of the bottom-up search: close the build with the best bound, and join it to every closed one.

A build's bound is its net value, the recursion on the rest of the board, and the price of all parts. A row is made
in one order only: it grows by one block at a time, each worth no more than the one before it.
"""

from __future__ import annotations

from typing import NamedTuple

from optimizer.core.compiled import Ints, hot, kernel
from optimizer.core.job import FREE, X, Y
from optimizer.patterns.builds import (
    AXIS,
    BEST,
    BOUND,
    BUILDS,
    DROPPED,
    FIRST,
    FULL,
    GROUPS,
    HASH,
    MARK,
    MEMBERS,
    NET,
    NONE,
    SECOND,
    SIZE,
    STAGE,
    TARGET,
    VALUE,
    WAITING,
    WORK,
    Store,
    add_counts,
    area_bound,
    is_dominated,
    keep,
    pop_best,
)
from optimizer.patterns.grid import Grid, Ruler
from optimizer.patterns.problem import Task, axis_of

# A group is the closed builds of one size and stage, and has the best PEAK and the least RANK of its members.
NEXT, PEAK, RANK, HEAD, ALONG, GROUP_STAGE = range(6)
BUILD, MEMBER_HASH = 3, 4
_ROW, _BLOCK = range(2)  # a build's two roles in a join: the row that grows, and the block that is added


class Outlook(NamedTuple):
    """What the rest of the board can add to a build, with a price on each part in place of its cap."""

    grid: Grid
    around: Ints
    price: Ints
    reserve: int  # the price of every copy of every part
    density: float  # the highest net value of a square mark
    step: int


class Closed(NamedTuple):
    """Linked lists: the groups of each thickness by rising length, and each group's members by falling net value."""

    lines: Ints  # [axis, role, the point across the axis]
    groups: Ints
    members: Ints


class Beam(NamedTuple):
    """The seats of a beam search.

    Sizes fall into coarse cells, and each seat of a cell keeps only its best build. No seats means no limit.
    """

    seats: Ints  # [seat]: bound, build
    cells: int  # along each side
    each: int  # seats in a cell
    scale_x: float
    scale_y: float


@kernel
def build_up(task: Task, outlook: Outlook, store: Store, closed: Closed, beam: Beam, hashes: Ints, steps: int) -> None:
    """Go on for about so many steps, or until no waiting build can reach the target, or until the store is full."""
    state = store.state
    state[WORK] = 0
    for item in range(len(hashes)):
        _add_part(task, outlook, store, item, hashes[item])
    while state[WAITING] and store.heap[0, 0] >= state[TARGET] and state[WORK] < steps and not state[FULL]:
        build = pop_best(store)
        state[WORK] += 30
        if store.builds[build, DROPPED]:
            continue
        for axis in range(2):
            for role in range(1 if store.builds[build, AXIS] == axis else 2):
                _enrol(outlook, store, closed, build, axis, role)
                _meet(task, outlook, store, closed, beam, build, axis, role)
        if state[FULL] or state[MEMBERS] + 4 >= len(closed.members):
            state[FULL] = store.builds[build, BOUND]


@hot
def _add_part(task: Task, outlook: Outlook, store: Store, item: int, code: int) -> None:
    build, part = store.state[BUILDS], task.part[item]
    row = store.builds[build]
    for axis in range(2):
        ruler = outlook.grid.x if axis == X else outlook.grid.y
        _set_size(row, axis, ruler, task.size[item, axis], ruler.points[ruler.item[item]])
    row[VALUE], row[NET], row[HASH] = task.value[part], task.value[part] - outlook.price[part], code
    row[FIRST], row[AXIS], row[STAGE], row[DROPPED] = item, -1, len(outlook.around), False
    for word in range(store.counts.shape[1]):
        store.counts[build, word] = 0
    store.counts[build, store.packing.word[part]] = 1 << store.packing.shift[part]
    row[BOUND] = row[NET] + _outside(outlook, row[STAGE], row[MARK], row[MARK + 1])
    _accept(task, outlook, store, build)


@hot
def _set_size(row: Ints, axis: int, ruler: Ruler, size: int, mark: int) -> None:
    """Rounded up to its point, which loses nothing and lets more builds share a group or be dominated."""
    row[MARK + axis] = ruler.points[ruler.above[mark]]
    row[SIZE + axis] = row[MARK + axis] if ruler.marks == ruler.steps else size


@hot
def _outside(outlook: Outlook, stage: int, mark_x: int, mark_y: int) -> int:
    x, y = outlook.grid
    return int(outlook.reserve + outlook.around[stage - 1, y.below[y.marks - mark_y], x.below[x.marks - mark_x]])


@hot
def _accept(task: Task, outlook: Outlook, store: Store, build: int) -> bool:
    row, state = store.builds[build], store.state
    state[WORK] += 15
    if is_dominated(task, store, build):
        return False
    state[WORK] += 25
    row[BOUND] = min(row[BOUND], area_bound(task, store, build))
    if row[BOUND] < state[TARGET]:
        return False
    if row[VALUE] >= state[TARGET]:
        state[BEST], state[TARGET] = build, row[VALUE] + outlook.step
    keep(store, build)
    return True


@hot
def _rank(store: Store, build: int, axis: int, role: int) -> int:
    """A row and a block may join if their ranks add up to zero or less."""
    if role == _BLOCK:
        return int(store.builds[build, VALUE])
    return -int(store.builds[store.builds[build, SECOND] if store.builds[build, AXIS] == axis else build, VALUE])


@hot
def _enrol(outlook: Outlook, store: Store, closed: Closed, build: int, axis: int, role: int) -> None:
    row, groups, members = store.builds[build], closed.groups, closed.members
    line = (outlook.grid.y if axis == X else outlook.grid.x).below[row[MARK + 1 - axis]]
    before, group, rank = NONE, closed.lines[axis, role, line], _rank(store, build, axis, role)
    while group != NONE and (groups[group, ALONG], groups[group, GROUP_STAGE]) < (row[MARK + axis], row[STAGE]):
        before, group = group, groups[group, NEXT]
    if group == NONE or groups[group, ALONG] != row[MARK + axis] or groups[group, GROUP_STAGE] != row[STAGE]:
        after, group = group, store.state[GROUPS]
        store.state[GROUPS] += 1
        groups[group, NEXT], groups[group, HEAD], groups[group, RANK] = after, NONE, rank
        groups[group, ALONG], groups[group, GROUP_STAGE] = row[MARK + axis], row[STAGE]
        if before == NONE:
            closed.lines[axis, role, line] = group
        else:
            groups[before, NEXT] = group
    groups[group, RANK] = min(groups[group, RANK], rank)
    before, after, member = NONE, groups[group, HEAD], store.state[MEMBERS]
    while after != NONE and members[after, PEAK] > row[NET]:
        before, after = after, members[after, NEXT]
        store.state[WORK] += 1
    members[member, NEXT], members[member, PEAK], members[member, RANK] = after, row[NET], rank
    members[member, BUILD], members[member, MEMBER_HASH] = build, row[HASH]
    store.state[MEMBERS] += 1
    if before == NONE:
        groups[group, HEAD], groups[group, PEAK] = member, row[NET]
    else:
        members[before, NEXT] = member


@hot
def _meet(
    task: Task, outlook: Outlook, store: Store, closed: Closed, beam: Beam, build: int, axis: int, role: int
) -> None:
    """Try the closed builds of the other role, as far as the gap that unequal thicknesses leave can be afforded."""
    row, groups, grid = store.builds[build], closed.groups, outlook.grid
    along, across = (grid.x, grid.y) if axis == X else (grid.y, grid.x)
    length, thickness, rank = row[MARK + axis], row[MARK + 1 - axis], _rank(store, build, axis, role)
    ceiling = row[NET] + outlook.reserve + outlook.density * (along.marks * across.marks - length * thickness)
    affordable, steps = (ceiling - store.state[TARGET]) / outlook.density + 1, 0
    for line in range(len(across.points)):
        group, gap = closed.lines[axis, 1 - role, line], across.points[line] - thickness
        if gap * length > affordable:
            break
        if group == NONE:
            continue
        longest = along.marks - length if gap >= 0 else min(along.marks - length, int(affordable / -gap))
        while group != NONE and groups[group, ALONG] <= longest:
            stage = _stage_of_join(task, axis, min(row[STAGE], groups[group, GROUP_STAGE]), gap == 0)
            if stage > 0 and rank + groups[group, RANK] <= 0:
                marks = (length + groups[group, ALONG], thickness + max(gap, 0))
                mark_x, mark_y = marks[axis], marks[1 - axis]
                base = row[NET] + _outside(outlook, stage, mark_x, mark_y)
                if base + groups[group, PEAK] >= store.state[TARGET]:
                    cell = (stage - 1, int(mark_y * beam.scale_y), int(mark_x * beam.scale_x))
                    _meet_group(task, outlook, store, closed, beam, build, axis, role, group, base, cell)
            group, steps = groups[group, NEXT], steps + 1
    store.state[WORK] += steps + len(across.points) // 8


@hot
def _meet_group(
    task: Task,
    outlook: Outlook,
    store: Store,
    closed: Closed,
    beam: Beam,
    build: int,
    axis: int,
    role: int,
    group: int,
    base: int,
    cell: tuple[int, int, int],
) -> None:
    members, member, state = closed.members, closed.groups[group, HEAD], store.state
    rank, seats = _rank(store, build, axis, role), beam.seats
    while member != NONE and base + members[member, PEAK] >= state[TARGET]:
        other, bound = members[member, BUILD], base + members[member, PEAK]
        state[WORK] += 1
        if rank + members[member, RANK] <= 0:
            first, second = (build, other) if role == _ROW else (other, build)
            if not len(seats):
                _join(task, outlook, store, first, second, axis)
            else:
                seat = _seat(beam, cell, store.builds[build, HASH] + members[member, MEMBER_HASH])
                if bound > seats[seat, 0] and _join(task, outlook, store, first, second, axis):
                    store.builds[seats[seat, 1], DROPPED] = True
                    seats[seat, 0], seats[seat, 1] = bound, state[BUILDS] - 1
        member = members[member, NEXT]


@hot
def _seat(beam: Beam, cell: tuple[int, int, int], code: int) -> int:
    """Builds that span the board get a whole line of cells, since they must be varied enough to share no part."""
    level, y, x = cell
    plane = 3 * level
    if y == beam.cells - 1:
        plane, y = plane + 1, (code >> 8 & 0xFFFF) * beam.cells >> 16
    elif x == beam.cells - 1:
        plane, x = plane + 2, (code >> 8 & 0xFFFF) * beam.cells >> 16
    return ((plane * beam.cells + y) * beam.cells + x) * beam.each + ((code >> 24 & 0xFFFF) * beam.each >> 16)


@hot
def _stage_of_join(task: Task, axis: int, latest: int, equally_thick: bool) -> int:
    """Zero or less if the rules allow no such cut."""
    if task.stages == FREE:
        return 1
    stage = latest if axis_of(task, latest) == axis else latest - 1
    return stage - 2 if task.exact and stage == task.stages and not equally_thick else stage


@hot
def _join(task: Task, outlook: Outlook, store: Store, first: int, second: int, axis: int) -> bool:
    build, state = store.state[BUILDS], store.state
    state[WORK] += 4
    if build == len(store.builds):
        state[FULL] = True
        return False
    if not add_counts(store, first, second, build):
        return False
    row, one, two = store.builds[build], store.builds[first], store.builds[second]
    along, across = (outlook.grid.x, outlook.grid.y) if axis == X else (outlook.grid.y, outlook.grid.x)
    length, other = one[SIZE + axis] + two[SIZE + axis], 1 - axis
    stage = _stage_of_join(task, axis, min(one[STAGE], two[STAGE]), one[SIZE + other] == two[SIZE + other])
    if stage <= 0 or length > along.steps:
        return False
    _set_size(row, axis, along, length, one[MARK + axis] + two[MARK + axis])
    row[SIZE + other] = max(one[SIZE + other], two[SIZE + other])
    row[MARK + other] = max(one[MARK + other], two[MARK + other])
    if stage == 1 and task.stages != FREE:
        _set_size(row, other, across, across.steps, across.points[-1])  # nothing can lie beside a first-stage strip
    row[VALUE], row[NET], row[HASH] = one[VALUE] + two[VALUE], one[NET] + two[NET], one[HASH] + two[HASH]
    row[FIRST], row[SECOND], row[AXIS], row[STAGE], row[DROPPED] = first, second, axis, stage, False
    row[BOUND] = row[NET] + _outside(outlook, stage, row[MARK + X], row[MARK + Y])
    return _accept(task, outlook, store, build)
