"""The AND/OR graph of a job, in the job's whole numbers, on a NetworkX `DiGraph`.

A `Plate` is an OR node: at most one of the cuts below it is made. A `Split` is an AND node: it leads to everything
that one cut yields, which is plates and `Item`s. A pattern is a solution tree, and a plan is a flow.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple, TypeAlias

import networkx as nx
import numpy as np

from optimizer.core.job import Layout

Graph: TypeAlias = nx.DiGraph


class Plate(NamedTuple):
    """A rectangle whose next cut is of this `stage` and separates pieces along `axis`, where those are ruled.

    `tag` tells apart plates that are otherwise alike: the board that a root is, or a step of a search.
    """

    length: int
    width: int
    stage: int = 0
    axis: int = -1
    tag: int = -1


class Item(NamedTuple):
    """A finished part, which is a leaf."""

    part: int
    turned: int = 0


class Placed(NamedTuple):
    """A plate or an item, with its corner measured from the corner of the plate that it comes from."""

    node: Plate | Item
    x: int = 0
    y: int = 0


class Split(NamedTuple):
    """One way to cut a plate. Whatever `yields` does not cover is waste."""

    plate: Plate
    yields: tuple[Placed, ...]


class Step(NamedTuple):
    """A plate of a solution tree, where it lies on the root, and its cut if it has one."""

    plate: Plate
    x: int
    y: int
    split: Split | None


Tree = tuple[Step, ...]  # in pre-order


def graph_of(splits: Iterable[Split] = ()) -> Graph:
    graph = nx.DiGraph()
    for split in splits:
        add_split(graph, split)
    return graph


def add_split(graph: Graph, split: Split) -> None:
    """One edge leads to each distinct node that is yielded; `split.yields` has the copies and their places."""
    graph.add_edge(split.plate, split)
    for placed in split.yields:
        graph.add_edge(split, placed.node)


def splits_in(graph: Graph) -> list[Split]:
    return [node for node in graph if isinstance(node, Split)]


def solution_tree(root: Plate, choose: Callable[[Plate], Split | None]) -> Tree:
    """Follow one choice at every plate. A plate with no choice stays whole."""
    steps = []
    waiting = [(root, 0, 0)]
    while waiting:
        plate, x, y = waiting.pop()
        steps.append(Step(plate, x, y, split := choose(plate)))
        if split:
            waiting += [(node, x + dx, y + dy) for node, dx, dy in reversed(split.yields) if isinstance(node, Plate)]
    return tuple(steps)


def layout_of(tree: Tree, board: int) -> Layout:
    rows = [
        (node.part, step.x + dx, step.y + dy, node.turned)
        for step in tree
        if step.split
        for node, dx, dy in step.split.yields
        if isinstance(node, Item)
    ]
    return Layout(board, np.array(rows, np.int64).reshape(-1, 4))


def trees_in_flow(graph: Graph, flow: Mapping[Split, int], roots: Iterable[Plate]) -> Iterator[tuple[Tree, int]]:
    """Take a whole flow apart into solution trees, each with the number of times that it runs.

    No split may yield a root, and no other plate may be cut more often than it is yielded. Then a tree that cuts
    every plate it can leaves a flow of the same kind, so nothing is left over.
    """
    left = Counter({split: count for split, count in flow.items() if count})
    below: dict[Plate, list[Split]] = {
        plate: [split for split in graph.successors(plate) if split in left] for plate in {cut.plate for cut in left}
    }
    taken: Counter[Split] = Counter()

    def fullest(plate: Plate) -> Split | None:
        split = max(below.get(plate, ()), key=lambda split: left[split] - taken[split], default=None)
        if split is None or left[split] == taken[split]:
            return None
        taken[split] += 1
        return split

    for root in roots:
        while (tree := solution_tree(root, fullest))[0].split:
            runs = min(left[split] // times for split, times in taken.items())
            left.subtract({split: runs * times for split, times in taken.items()})
            taken.clear()
            yield tree, runs
