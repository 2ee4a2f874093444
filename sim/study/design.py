"""What a study asks: its variants, and the runs that answer it."""

from __future__ import annotations

import hashlib
import itertools
import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from optimizer import InputError, NoPlanError
from optimizer.core.sizes import whole_number
from scenarios.scenario import Scenario
from sim.simulation.checks import check_scenario
from sim.simulation.loop import simulate
from sim.state.factory import Factory, opening_state
from sim.store.tasks import Kpis

MOST_VARIANTS = 1_000
MOST_RUNS = 100_000
MOST_SEED = 2**31 - 1


@dataclass(frozen=True)
class Replication:
    """One run, as plain text and numbers, so that a worker needs none of our files. `engine` is the code it is for."""

    label: str
    scenario: str
    start: str | None
    seed: int
    warm_up: int
    engine: str

    @cached_property
    def key(self) -> str:
        """Equal for runs that must give the same KPIs."""
        inputs = [_digest(self.scenario), _digest(self.start or ""), self.seed, self.warm_up, self.engine]
        return hashlib.sha256(json.dumps(inputs).encode()).hexdigest()


@dataclass(frozen=True)
class Case:
    """One combination of the varied values."""

    settings: dict[str, Any]
    scenario: Scenario
    start: Factory | None = None


@dataclass(frozen=True)
class Design:
    """The first case is the baseline. Every case meets the same seeds."""

    cases: tuple[Case, ...]
    seeds: tuple[int, ...]
    warm_up: int

    def replications(self, case: Case) -> list[Replication]:
        """One for each seed. Where the seed changes nothing they are all the same run, which is done once."""
        scenario, start = case.scenario.to_json(), case.start.to_json() if case.start else None
        first = Replication(label_of(case.settings), scenario, start, 1, self.warm_up, engine())
        return [replace(first, seed=seed) if case.scenario.is_random else first for seed in self.seeds]

    def to_document(self) -> dict[str, Any]:
        cases = [
            {
                "settings": case.settings,
                "scenario": case.scenario.to_json(),
                "start": case.start and case.start.to_json(),
            }
            for case in self.cases
        ]
        return {"cases": cases, "seeds": self.seeds, "warm_up": self.warm_up}

    @staticmethod
    def from_document(document: Mapping[str, Any]) -> Design:
        cases = (
            Case(
                case["settings"],
                Scenario.from_json(case["scenario"]),
                case["start"] and Factory.from_json(case["start"]),
            )
            for case in document["cases"]
        )
        return Design(tuple(cases), tuple(document["seeds"]), document["warm_up"])


def design_study(
    scenario: Scenario,
    vary: Mapping[str, Sequence[object]],
    *,
    replications: int = 10,
    seed: int = 1,
    warm_up: int = 0,
    start: Factory | None = None,
) -> Design:
    """Checks every variant, so that a bad value is refused before any run."""
    for key, values in vary.items():
        if isinstance(values, str) or not isinstance(values, Sequence) or not values:
            raise InputError(f"give {key} a list of values to try, not {values!r}")
    if (count := math.prod(map(len, vary.values()))) > MOST_VARIANTS:
        raise InputError(f"these values make {count:,} variants, above the limit of {MOST_VARIANTS:,}")
    whole_number(replications, "the number of replications", least=1, most=MOST_RUNS // count)
    whole_number(seed, "the seed", most=MOST_SEED - replications + 1)
    combinations = [dict(zip(vary, values, strict=True)) for values in itertools.product(*vary.values())]
    cases = tuple(_case(scenario, given, start) for given in combinations)
    if len({label_of(case.settings) for case in cases}) < len(cases):
        raise InputError("a varied key has the same value twice")
    shortest = min(case.scenario.periods for case in cases)
    whole_number(warm_up, f"the warm-up of a run of {shortest:,} periods", most=shortest - 1)
    return Design(cases, tuple(range(seed, seed + replications)), warm_up)


def replicate(run: Replication, cancelled: Callable[[], bool] | None = None) -> Kpis:
    start = Factory.from_json(run.start) if run.start else None
    with _naming(run.label):
        return simulate(Scenario.from_json(run.scenario), run.seed, start=start, cancelled=cancelled).kpis(run.warm_up)


def replicate_elsewhere(run: Replication) -> Kpis:
    """On another machine, whose results count only if it has our code."""
    if run.engine != engine():
        raise InputError("a worker has another version of Sawfloor or OR-Tools; install the same on every machine")
    return replicate(run)


def label_of(settings: Mapping[str, object]) -> str:
    """As on the command line: offcuts.keep=true."""
    return ", ".join(f"{key}={_word(value)}" for key, value in settings.items()) or "the scenario as it is"


@cache
def engine() -> str:
    """A digest of the code behind a run. Results of other code are never mixed into a study."""
    digest = hashlib.sha256(version("ortools").encode())
    root = Path(__file__).parents[2]
    for package in ("optimizer", "scenarios", "sim"):
        for path in sorted((root / package).rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def state_under(start: Factory, before: Scenario, after: Scenario) -> Factory:
    """A shop's state holds its own orders and boards. Another stock file changes which boards it can buy."""
    if after.settings.unit != before.settings.unit:
        raise InputError("a shop's unit cannot be changed")
    if after.orders != before.orders:
        raise InputError("a shop's orders come from the shop, so orders.file cannot be set; import the file instead")
    if after.boards == before.boards:
        return start
    return replace(start, boards={key: start.boards.get(key, new) for key, new in opening_state(after).boards.items()})


def _case(scenario: Scenario, given: Mapping[str, object], start: Factory | None) -> Case:
    variant = scenario.with_settings(given)
    settings = {key: json.loads(json.dumps(variant.value(key), default=str)) for key in given}
    case = Case(settings, variant, start and state_under(start, scenario, variant))
    with _naming(label_of(settings)):
        check_scenario(variant, case.start)
    return case


@contextmanager
def _naming(label: str) -> Iterator[None]:
    try:
        yield
    except (InputError, NoPlanError) as error:
        raise type(error)(f"with {label}: {error}") from None


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _word(value: object) -> str:
    if isinstance(value, str):
        return value
    return "none" if value is None else json.dumps(value).removesuffix(".0")
