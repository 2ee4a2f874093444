"""A flow on the AND/OR graph as columns and rows of an integer program, and a greedy flow to start from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from optimizer.core.andor import (
    Graph,
    Item,
    Plate,
    Split,
    Tree,
    add_split,
    graph_of,
    layout_of,
    solution_tree,
    splits_in,
    trees_in_flow,
)
from optimizer.core.budget import Meter
from optimizer.core.compiled import Floats, Ints
from optimizer.core.job import Job
from optimizer.engine import work
from optimizer.engine.flow.cuts import STRIP, Keeps, axis_of, too_large
from optimizer.engine.mip import INFINITY, Model
from optimizer.engine.remainder import Remainder

BATCH = 500


def build_graph(splits: Sequence[Split], meter: Meter) -> Graph:
    graph = graph_of()
    for split in _metered(splits, meter):
        add_split(graph, split)
    return graph


def item_of(split: Split) -> Item | None:
    """The part that the cut frees. A cut that frees a strip has none."""
    first = split.yields[0].node
    return first if isinstance(first, Item) else None


class Flow:
    """The rows and columns of one flow in an integer program.

    A column for each cut says how often it is made. A row lets a plate be cut no more often than it is yielded.
    `caps` bounds the copies of each part. A plate that `keeps` accepts has a column in `spares`, for copies that are
    not cut but kept; with `keep_all`, none goes to waste. The caller adds rows for parts and roots.
    """

    def __init__(
        self, model: Model, graph: Graph, caps: Ints, meter: Meter, keeps: Keeps | None = None, keep_all: bool = False
    ) -> None:
        self.graph = graph
        self.columns: dict[Split, int] = {}
        self.by_part: list[list[int]] = [[] for _ in caps]
        self.by_root: dict[Plate, list[int]] = {}
        self.spares: dict[Plate, int] = {}
        self._model, self._keeps, self._keep_all = model, keeps, keep_all
        self._pieces = int(caps.sum())
        self._rows: dict[Plate, int | None] = {}
        for split in _metered(splits_in(graph), meter):
            self._add(split, caps)

    def hint(self, trees: Sequence[tuple[Tree, int]]) -> Counter[int]:
        values: Counter[int] = Counter()
        for tree, count in trees:
            for step in tree:
                if step.split:
                    values[self.columns[step.split]] += count
        return values

    def trees(self, values: Sequence[int]) -> list[tuple[Tree, int]]:
        made = {split: values[column] for split, column in self.columns.items() if values[column]}
        return list(trees_in_flow(self.graph, made, self.by_root))

    def _add(self, split: Split, caps: Ints) -> None:
        is_root = split.plate.axis < 0
        signs = [] if is_root else [(split.plate, -1)]
        signs += [(node, 1) for node in self.graph.successors(split) if isinstance(node, Plate)]
        terms = {row: sign for plate, sign in signs if (row := self._row(plate)) is not None}
        item = item_of(split)
        self.columns[split] = column = self._model.column(0.0, terms, caps[item.part] if item else self._pieces)
        if item:
            self.by_part[item.part].append(column)
        if is_root:
            self.by_root.setdefault(split.plate, []).append(column)

    def _row(self, plate: Plate) -> int | None:
        """None for a plate that can only be waste."""
        if plate not in self._rows:
            kept = plate.tag != STRIP and self._keeps is not None and self._keeps(plate)
            balanced = plate.tag == STRIP or (kept and self._keep_all)
            row = self._model.row(0, 0 if balanced else INFINITY) if kept or self.graph.out_degree(plate) else None
            self._rows[plate] = row
            if kept and row is not None:
                self.spares[plate] = self._model.column(0.0, {row: -1}, self._pieces)
        return self._rows[plate]


def greedy_trees(
    job: Job, graph: Graph, roots: Sequence[Plate], prices: Floats, meter: Meter
) -> list[tuple[Tree, int]]:
    """Make each plate's first cut whose part is still wanted, on the board that gives most area for its price.

    It falls short of the demand where the stock does.
    """
    rest, trees = Remainder(job), []
    while rest.left.any():
        options = []
        for root, axis, flat in product(roots, job.first_axes, {False, bool(job.rotate.any())}):
            if root not in graph or not rest.supply[root.tag]:
                continue
            if (tree := _greedy_tree(job, graph, root, rest.left.tolist(), axis, flat))[0].split:
                layout = layout_of(tree, root.tag)
                options.append((prices[root.tag] / layout.worth(job.area), root.tag, tree, layout))
                meter.spend(work.FLOW_BUILDING(0, len(tree)))
        if meter.exhausted:
            raise too_large("to build within the limit")
        if not options:
            break
        _, _, tree, layout = min(options, key=lambda option: option[:2])
        rest.take(layout, count := rest.repeats(layout))
        trees.append((tree, count))
    return trees


def _greedy_tree(job: Job, graph: Graph, root: Plate, left: list[int], axis: int, flat: bool) -> Tree:
    """With `flat`, a part that may turn lies along its strip."""
    flat_turn = (job.size[:, axis] > job.size[:, 1 - axis]).tolist()
    is_free = (~(job.rotate & flat)).tolist()

    def wanted(split: Split) -> bool:
        if split.plate.axis < 0 and axis_of(split) == 1 - axis:
            return False
        if (item := item_of(split)) is None:
            return any(map(wanted, graph.successors(split.yields[0].node)))
        return left[item.part] > 0 and (is_free[item.part] or item.turned == flat_turn[item.part])

    def first_wanted(plate: Plate) -> Split | None:
        split: Split | None = next(filter(wanted, graph.successors(plate)), None)
        if split and (item := item_of(split)):
            left[item.part] -= 1
        return split

    return solution_tree(root, first_wanted)


def each(columns: Sequence[int], coefficient: float = 1) -> Mapping[int, float]:
    return dict.fromkeys(columns, coefficient)


def _metered(splits: Sequence[Split], meter: Meter) -> Iterator[Split]:
    if work.FLOW_BUILDING(2 * len(splits)) > meter.remaining:
        raise too_large(f"to build within the limit: it has {len(splits):,} cuts")
    for start in range(0, len(splits), BATCH):
        if meter.exhausted:
            raise too_large(f"to build within the limit: it has {len(splits):,} cuts")
        yield from (batch := splits[start : start + BATCH])
        meter.spend(work.FLOW_BUILDING(len(batch)))
