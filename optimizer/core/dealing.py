"""Lines of one part are pooled for the solver, and dealt out again to the places that it finds."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from optimizer.core.domain import Part, Preferences
from optimizer.core.identity import line_key, part_key, pieces_of, with_quantity
from optimizer.core.tree import Pattern, Piece, Share

PoolKey = Callable[[Part], Hashable]


def pool_key(preferences: Preferences) -> PoolKey:
    """Equal for lines whose pieces may lie at one place on the boards of a run."""
    if preferences.overs:
        return line_key  # each line has its own allowance
    if preferences.mix_orders and preferences.stacks_by != "order":
        return part_key
    return lambda line: (part_key(line), line.order)


def pooled(lines: Iterable[Part], key: PoolKey) -> list[Part]:
    """One part for each pool, with the sum of its quantities."""
    pools: dict[Hashable, list[Part]] = {}
    for line in lines:
        pools.setdefault(key(line), []).append(line)
    return [_shared(pool, sum(line.quantity for line in pool)) for pool in pools.values()]


def by_order(lines: Iterable[Part]) -> list[Part]:
    """Each order's lines together, and the orders as they first appear."""
    orders: dict[str, list[Part]] = {}
    for line in lines:
        orders.setdefault(line.order, []).append(line)
    return [line for order in orders.values() for line in order]


def dealt(patterns: Iterable[Pattern], lines: Iterable[Part], key: PoolKey) -> list[Pattern]:
    """The patterns with their pieces given to the lines: the first pieces off the saw go to the first lines.

    Pieces that no line wants stay as they are.
    """
    queues: dict[Hashable, deque[tuple[Part, int]]] = {}
    for line in lines:
        queues.setdefault(key(line), deque()).append((line, line.quantity))
    result = []
    for pattern in patterns:
        wanted = {part: copies * pattern.count for part, copies in pattern.yields.items()}
        taken = {part: _take(queues.get(key(part), deque()), part, copies) for part, copies in wanted.items()}
        unchanged = not pattern.shares and all(list(served) == [part] for part, served in taken.items())
        result.append(pattern if unchanged else _relabelled(pattern, taken))
    return result


def _take(queue: deque[tuple[Part, int]], part: Part, copies: int) -> Counter[Part]:
    taken: Counter[Part] = Counter()
    while copies and queue:
        line, left = queue.popleft()
        if left > copies:
            queue.appendleft((line, left - copies))
        taken[line] += min(left, copies)
        copies -= min(left, copies)
    if copies:
        taken[part] += copies
    return taken


def _relabelled(pattern: Pattern, taken: Mapping[Part, Counter[Part]]) -> Pattern:
    """A place names its line where that is the same on every board. The other places share theirs."""
    labels: dict[Part, Iterator[Part]] = {}
    shares: list[Share] = []
    singles: list[Part] = []
    for part, served in taken.items():
        whole = [line for line, copies in served.items() for _ in range(copies // pattern.count)]
        rest = {line: copies % pattern.count for line, copies in served.items() if copies % pattern.count}
        shared = [_shared(list(rest), sum(rest.values()))] if rest else []
        labels[part] = iter(whole + shared * (pattern.yields[part] - len(whole)))
        singles += whole
        shares += [Share(shared[0], line, copies) for line, copies in rest.items()]

    # A line without an owner may look just like a shared part, and its places then count among that part's.
    alike = {share.part for share in shares}
    shares += [Share(line, line, pattern.count) for line in singles if line in alike]

    def relabel(piece: Piece) -> Piece:
        if piece.children:
            return Piece(piece.x, piece.y, piece.length, piece.width, piece.kind, tuple(map(relabel, piece.children)))
        return replace(piece, part=next(labels[piece.part])) if piece.part else piece

    return replace(pattern, tree=relabel(pattern.tree), shares=tuple(shares))


def _shared(lines: Sequence[Part], quantity: int) -> Part:
    """The lines' part, which keeps their order if they have just one."""
    if len(lines) == 1:
        return with_quantity(lines[0], quantity)
    orders = {line.order for line in lines}
    return pieces_of(lines[0], quantity, orders.pop() if len(orders) == 1 else "")
