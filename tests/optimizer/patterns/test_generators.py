import networkx as nx
import numpy as np
import pytest

from optimizer import Board, Budget, Part, Preferences, Rules, best_pattern
from optimizer.api.graphs import explored_graph, pattern_graph
from optimizer.core.andor import Item, Plate, Split
from optimizer.core.assemble import to_pattern
from optimizer.core.budget import Meter
from optimizer.core.job import make_job
from optimizer.core.materials import split_by_material
from optimizer.core.verify import pattern_faults
from optimizer.patterns.and_or import search_graph
from optimizer.patterns.generators import and_or_layout, two_stage_layout
from optimizer.patterns.lns import NeighbourhoodSearch
from optimizer.patterns.problem import Record, make_problem
from tests.optimizer.patterns.brute import RULE_SETS

BOARD = Board("MDF", 2750, 1830)


def job_of(seed, rules):
    draw = np.random.default_rng(seed)
    sizes = draw.integers(2, 14, (18, 2)) * 50
    parts = [Part(f"p{k}", *size, 4, rotate=k % 3 == 0, order=f"o{k // 2}") for k, size in enumerate(sizes.tolist())]
    return make_job(split_by_material(parts, [BOARD])[0], rules, Preferences(stacks_by="order")), draw


@pytest.mark.parametrize("seed", range(len(RULE_SETS)))
def test_generators_keep_the_rules_the_caps_and_the_limit_on_stacks(seed):
    job, draw = job_of(seed, Rules(kerf=4, trim=10, **RULE_SETS[seed]))
    values, caps, kinds = job.area * draw.uniform(-0.2, 1, 18), draw.integers(0, 5, 18), [None, 1, 3][seed % 3]
    worth = []
    for generate in (two_stage_layout, and_or_layout):
        layout = generate(job, 0, values, caps, Meter(Budget(effort=0.02)), kinds)
        parts = layout.placements[:, 0]
        assert not list(pattern_faults(to_pattern(job, layout), job.rules))
        assert (job.made_by([(layout, 1)]) <= caps).all() and (values[parts] > 0).all()
        assert len(set(job.stack[parts])) <= (kinds or 18)
        worth.append(values[parts].sum())
        assert generate(job, 0, values, 0 * caps, Meter(Budget())) is None
    assert worth[1] >= worth[0] * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(len(RULE_SETS)))
def test_every_pattern_that_neighbourhood_search_visits_can_be_cut(seed):
    job, _ = job_of(seed, Rules(kerf=4, **RULE_SETS[seed]))
    visited = []

    class Watched(Record):
        def offer(self, task, pieces):
            visited.append(self.problem.layout(pieces))
            super().offer(task, pieces)

    record = Watched(make_problem(job, 0, job.area, job.demand))
    for search in search_graph(record, Meter(Budget(effort=0.01)), depth=0):
        NeighbourhoodSearch(record, search, seed).walk(Meter(Budget(effort=0.03)))
    assert len(visited) > len(record.problem.tasks) + 1
    for layout in visited:
        assert not list(pattern_faults(to_pattern(job, layout), job.rules))
        assert (job.made_by([(layout, 1)]) <= job.demand).all()


def chosen_parts(graph):
    splits = [node for node, chosen in graph.nodes(data="chosen") if chosen and isinstance(node, Split)]
    return sorted(graph.nodes[node]["label"] for split in splits for node, *_ in split.yields if isinstance(node, Item))


@pytest.mark.parametrize("stages", [None, 3])
def test_the_explored_graph_holds_its_solution_among_other_cuts(stages):
    job, _ = job_of(1, rules := Rules(kerf=4, trim=10, stages=stages))
    graph = explored_graph(job.material.parts, [BOARD], rules, budget=Budget(effort=0.2), max_cuts=50)
    assert nx.is_directed_acyclic_graph(graph)
    assert nx.descendants(graph, graph.graph["root"]) == set(graph) - {graph.graph["root"]}
    assert all(isinstance(above, Split) != isinstance(below, Split) for above, below in graph.edges)
    assert chosen_parts(graph) == sorted(piece.part.name for piece in graph.graph["pattern"].parts)
    others = [node for node, chosen in graph.nodes(data="chosen") if not chosen and isinstance(node, Split)]
    assert 6 < len(others) <= 50
    for split in others:
        assert sum(node.length * node.width for node, *_ in split.yields) == split.plate.length * split.plate.width


@pytest.mark.parametrize(
    "parts", [[Part("whole", 2750, 1830)], [Part("door", 716.5, 396, 7), Part("side", 720, 560, 3)]]
)
def test_any_pattern_becomes_a_solution_tree(parts):
    (pattern,) = best_pattern(parts, [BOARD], Rules(kerf=4)).patterns
    graph = pattern_graph(pattern)
    assert chosen_parts(graph) == sorted(piece.part.name for piece in pattern.parts)
    assert all(graph.out_degree(node) <= 1 for node in graph if isinstance(node, Plate))
    assert graph.nodes[graph.graph["root"]]["label"] == "2750 × 1830"
