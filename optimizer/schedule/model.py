"""The CP-SAT model. Each saw has a row of places, and each place holds one of its candidate runs or stays empty.

A window of the assignment is set free and the other runs keep their saw and order; the window may hold them all.
The model may set any stack aside, not only the one that the floor would, so it can flatter a schedule but never
miss one. Its answers are therefore scored again, and its proofs hold.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from optimizer.core.compiled import Ints
from optimizer.schedule.problem import NO_DUE, NOTHING, Assignment, Problem

Term = Any  # a number, or a variable or linear expression of CP-SAT's
Place = dict[int, Term]  # for each candidate run, whether it is cut here


class Model:
    """The CP-SAT model of a window of runs. `goals` are the terms of a `Score`, in its order."""

    def __init__(self, problem: Problem, assignment: Assignment, window: range) -> None:
        self.sat = cp_model.CpModel()
        self._problem, self._tables = problem, problem.tables
        self._horizon = self._latest_end()
        self._ends = [self._time() for _ in problem.runs]
        self._queues = [self._places(assignment, window, saw) for saw in range(len(problem.saws))]
        for run in assignment.order[window.start : window.stop].tolist():
            self.sat.add_exactly_one(place[run] for queue in self._queues for place in queue if run in place)
        excess: list[Term] = []
        moves: list[Term] = []
        for saw, queue in enumerate(self._queues):
            saw_excess, saw_moves = self._follow_stacks(saw, queue)
            self._follow_clock(saw, queue, saw_moves)
            excess += saw_excess
            moves += saw_moves
        finish = self._time()
        self.sat.add_max_equality(finish, self._ends)
        self.goals = [cp_model.LinearExpr.sum(terms) for terms in (excess, self._lateness(), moves, [finish])]

    def read(self, solver: cp_model.CpSolver) -> tuple[Ints, Ints]:
        """The order and the saws of the solver's answer, which is then ruled out of later ones."""
        saw_of = np.zeros(len(self._ends), np.int64)
        chosen = []
        for saw, queue in enumerate(self._queues):
            for run, here in (pair for place in queue for pair in place.items() if solver.value(pair[1])):
                saw_of[run] = saw
                chosen.append(here)
        self.sat.add_bool_or([~here for here in chosen])
        return np.argsort([solver.value(end) for end in self._ends], kind="stable").astype(np.int64), saw_of

    def _latest_end(self) -> int:
        tables = self._tables
        widths = np.diff(self._problem.stacks.starts)[:, None]
        longest = tables.cutting + tables.setup.sum(axis=1) + widths * tables.books * tables.move
        return int(tables.ready.max() + longest.max(axis=1).sum())

    def _time(self) -> Term:
        return self.sat.new_int_var(0, self._horizon, "")

    def _flag(self, *at_least: Term) -> Term:
        flag = self.sat.new_bool_var("")
        for term in at_least:
            self.sat.add(flag >= term)
        return flag

    def _places(self, assignment: Assignment, window: range, saw: int) -> list[Place]:
        def kept(runs: Ints) -> list[Place]:
            return [{run: self.sat.new_constant(1)} for run in runs.tolist() if assignment.saw_of[run] == saw]

        candidates = [
            run for run in assignment.order[window.start : window.stop].tolist() if self._tables.cutting[run, saw]
        ]
        free = [{run: self._flag() for run in candidates} for _ in candidates]
        for number, place in enumerate(free):
            self.sat.add(sum(place.values()) <= (sum(free[number - 1].values()) if number else 1))
        return kept(assignment.order[: window.start]) + free + kept(assignment.order[window.stop :])

    def _follow_stacks(self, saw: int, queue: Sequence[Place]) -> tuple[list[Term], list[Term]]:
        """For each place, the stacks open beyond the limit, and the moves."""
        rows, stations = self._problem.rows, int(self._tables.stations[saw])
        needs: dict[str, dict[int, Term]] = defaultdict(lambda: defaultdict(int))
        for number, place in enumerate(queue):
            for run, here in place.items():
                for stack in sorted(rows[run]):
                    needs[stack][number] += here
        states: list[list[tuple[Term, ...]]] = [[] for _ in queue]
        for need in needs.values():
            for number, state in self._follow_stack(need).items():
                states[number].append(state)
        excess, moves = [], []
        for place, here in zip(queue, states, strict=True):
            opened, standing, aside, spilled = (sum(column) for column in zip(*here, strict=True))
            surplus = {run: max(0, len(rows[run]) - stations) * chosen for run, chosen in place.items()}
            self.sat.add(standing <= stations + sum(surplus.values()))
            self.sat.add(spilled <= sum(surplus.values()))
            moves.append(aside + sum(int(self._tables.books[run, saw]) * count for run, count in surplus.items()))
            if len(here) > self._tables.stack_limit:
                excess.append(self.sat.new_int_var(0, len(here), ""))
                self.sat.add(excess[-1] >= opened - self._tables.stack_limit)
        return excess, moves

    def _follow_stack(self, need: dict[int, Term]) -> dict[int, tuple[Term, ...]]:
        """At each place: is it open, at a station, set aside for this run, or left aside by a run too wide to stand."""
        span = range(min(need), max(need) + 1)
        wanted: dict[int, Term] = {span.stop: 0}
        for number in reversed(span):
            wanted[number] = self._flag(need[number], wanted[number + 1])
        states = {}
        opened = carried = 0
        for number in span:
            opened = self._flag(need[number], opened + wanted[number] - 1)
            standing, spilled = self._flag(need[number]), self._flag()
            states[number] = opened, standing, self._flag(carried - standing), spilled
            carried = standing + wanted[number + 1] - 1 - spilled
        return states

    def _follow_clock(self, saw: int, queue: Sequence[Place], moves: Sequence[Term]) -> None:
        tables = self._tables
        trees, materials = (self._changes(saw, queue, setting) for setting in (tables.tree, tables.material))
        free: Term = int(tables.ready[saw])
        for place, tree, material, moved in zip(queue, trees, materials, moves, strict=True):
            start, end = self._time(), self._time()
            setup = int(tables.setup[saw, 0]) * tree + int(tables.setup[saw, 1]) * material
            cutting = sum(int(tables.cutting[run, saw]) * here for run, here in place.items())
            self.sat.add(start >= free)
            self.sat.add(end == start + setup + cutting + int(tables.move[saw]) * moved)
            for run, here in place.items():
                self.sat.add(self._ends[run] == end).only_enforce_if(here)
                for earlier in self._problem.runs[run].after:
                    self.sat.add(start >= self._ends[earlier]).only_enforce_if(here)
            free = end

    def _changes(self, saw: int, queue: Sequence[Place], setting: Ints) -> list[Term]:
        """Whether each place changes this setting of the saw. An empty place leaves it as it is."""
        changes = []
        before: Term = int(setting[len(self._ends) + saw])
        for place in queue:
            now, changed = self.sat.new_int_var(NOTHING, int(setting.max()), ""), self._flag()
            self.sat.add(now == before).only_enforce_if(~changed)
            self.sat.add(changed <= sum(place.values()))
            for run, here in place.items():
                self.sat.add(now == int(setting[run])).only_enforce_if(here)
            changes.append(changed)
            before = now
        return changes

    def _lateness(self) -> list[Term]:
        terms = []
        for end, due, priority in zip(
            self._ends, self._tables.due.tolist(), self._tables.priority.tolist(), strict=True
        ):
            if due != NO_DUE:
                late = self._time()
                self.sat.add(late >= end - due)
                terms.append(priority * late)
        return terms
