"""The public suites, through the reference folder's `tools/score.py`, which writes each job and checks each answer."""

from __future__ import annotations

import csv
import importlib
import io
import json
import shlex
import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from unittest import mock

from sawfloor import app

Json = dict[str, Any]
PRODUCT = shlex.join([sys.executable, "-m", "sawfloor"])


@dataclass(frozen=True)
class Result:
    """One job. It has no value if the answer was missing or invalid; a late answer keeps its value."""

    name: str
    value: float | None
    status: str
    seconds: float
    waste: float | None = None

    @property
    def failed(self) -> bool:
        return self.status not in ("optimal", "feasible")

    @classmethod
    def of(cls, row: Mapping[str, Any], waste: float | None = None) -> Result:
        value = None if row["value"] == "" else float(row["value"])
        return cls(row["name"], value, row["status"], float(row["seconds"]), waste)


@dataclass(frozen=True)
class Sample:
    """The chosen jobs of one suite. `suite` is the scorer's own description of it."""

    name: str
    suite: Any
    cases: list[Json]

    @property
    def published(self) -> dict[str, float]:
        figures = {case["name"]: case.get("published", {}).get(self.suite.published) for case in self.cases}
        return {name: figure for name, figure in figures.items() if figure}

    def only(self, names: Collection[str]) -> Sample:
        return replace(self, cases=[case for case in self.cases if case["name"] in names])

    def results_in(self, path: Path) -> list[Result]:
        """Those for these jobs; none if there is no such file."""
        rows = csv.DictReader(path.read_text("utf-8").splitlines() if path.exists() else [])
        names = {case["name"] for case in self.cases}
        return [Result.of(row) for row in rows if row["name"] in names]


class Reference:
    def __init__(self, folder: Path, *, whole_processes: bool = False) -> None:
        if not (folder / "tools" / "score.py").is_file():
            raise SystemExit(f"{folder} is not the reference folder: it has no tools/score.py")
        sys.path.insert(0, str(folder / "tools"))
        self._score = importlib.import_module("score")
        self._whole_processes = whole_processes

    @property
    def suites(self) -> list[str]:
        return list(self._score.SUITES)

    def sample(self, name: str, every: int = 1, time_limit: float | None = None) -> Sample:
        suite = self._score.SUITES[name]
        return Sample(name, replace(suite, seconds=time_limit or suite.seconds), self._score.load(suite)[::every])

    def run_product(self, sample: Sample, flags: Sequence[str] = ()) -> list[Result]:
        call = self._score.call if self._whole_processes else self._call_in_process
        return [self._run(call, PRODUCT, sample.suite, case, flags) for case in sample.cases]

    def run_peer(self, sample: Sample, command: str) -> list[Result]:
        return [self._run(self._score.call, command, sample.suite, case, ()) for case in sample.cases]

    def stored_peer(self, sample: Sample) -> list[Result]:
        return sample.results_in(self._score.DATA / "peer" / f"{sample.name}.csv")

    def _run(self, call: Callable[..., Json], command: str, suite: Any, case: Json, flags: Sequence[str]) -> Result:
        summary: Json = {}

        def with_flags(*arguments: object) -> Json:
            answer = call(*arguments, *flags)
            summary.update(answer["summary"])
            return answer

        with mock.patch.object(self._score, "call", with_flags):
            row = self._score.run(command, suite, case)
        result = Result.of(row, summary.get("waste"))
        if result.failed:
            print(f"{' '.join((result.name, *flags))}: {' '.join(result.status.split())}", file=sys.stderr, flush=True)
        return result

    def _call_in_process(self, _: str, suite: Any, *words: str) -> Json:
        """The scorer's command line, without a second or two of start-up for each job."""
        out, err = io.StringIO(), io.StringIO()
        try:
            with redirect_stdout(out), redirect_stderr(err):
                app.main([suite.verb, *words, "--time-limit", str(suite.seconds), "--json"])
        except SystemExit as stop:
            if stop.code:
                raise self._score.Invalid(f"exit {stop.code}: {err.getvalue().strip()[-200:]}") from None
        except Exception as crash:  # one job's failure, as it would be in a process of its own
            raise self._score.Invalid(f"crash: {crash!r}") from crash
        if "Ctrl-C" in err.getvalue():
            raise KeyboardInterrupt
        answer: Json = json.loads(out.getvalue())
        return answer
