"""The result of a study: each variant's KPIs, and how they differ from the baseline's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from optimizer.core.document import Json
from sim.state.kpis import KPIS
from sim.store.tasks import Kpis
from sim.study.design import label_of
from sim.study.sentences import sentence
from sim.study.statistics import CONFIDENCE, Estimate, estimate, paired_difference

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
HEADLINE = ("board_area", "on_time", "total_cost")


@dataclass(frozen=True)
class Variant:
    """One combination of the varied values, with the KPIs of its run on each seed."""

    settings: Mapping[str, Any]
    runs: Mapping[int, Kpis] = field(repr=False)
    random: bool

    @property
    def label(self) -> str:
        return label_of(self.settings)

    @cached_property
    def kpis(self) -> dict[str, Estimate]:
        """Each KPI's mean and 95% interval."""
        names = next(iter(self.runs.values()), {})
        return {name: estimate(self.values(name), exact=not self.random) for name in names}

    def values(self, kpi: str) -> list[float]:
        return [run[kpi] for run in self.runs.values()]


@dataclass(frozen=True)
class Comparison:
    """The first variant is the baseline. `replications` were asked for; `reused` runs came from the store."""

    scenario: str
    variants: tuple[Variant, ...]
    replications: int
    warm_up: int = 0
    reused: int = field(default=0, compare=False)

    @property
    def baseline(self) -> Variant:
        return self.variants[0]

    @property
    def seeds(self) -> tuple[int, ...]:
        """Those that every variant has finished."""
        return tuple(self.baseline.runs)

    @property
    def complete(self) -> bool:
        return len(self.seeds) == self.replications

    def difference(self, variant: Variant, kpi: str) -> Estimate:
        """The variant less the baseline, paired by seed."""
        return paired_difference(variant.values(kpi), self.baseline.values(kpi), exact=self.is_exact(variant))

    def sentence(self, variant: Variant, kpi: str) -> str:
        """The difference in plain words, with how sure it is."""
        base, own, difference = self.baseline.kpis[kpi], variant.kpis[kpi], self.difference(variant, kpi)
        return sentence(kpi, base.mean, own.mean, difference, len(self.seeds), exact=self.is_exact(variant))

    def verdict(self, variant: Variant, kpi: str) -> str:
        """The difference in a word or two, such as "better" or "not significant"."""
        found = self.difference(variant, kpi)
        if found.low is None:
            return "too few runs"
        if not found.significant:
            return "same" if found.low == found.high else "not significant"
        direction = "higher" if found.mean > 0 else "lower"
        return {"": direction, direction: "better"}.get(KPIS[kpi].better, "worse")

    def sentences(self, kpis: Sequence[str] = HEADLINE) -> list[str]:
        """A sentence for each of these KPIs and each variant but the baseline."""
        others = self.variants[1:] if self.seeds else ()
        return [f"With {variant.label}: {self.sentence(variant, kpi)}" for variant in others for kpi in kpis]

    def rows(self) -> list[Json]:
        """One for each variant and KPI."""
        return [
            {"variant": variant.label, "kpi": kpi, **asdict(own), **_flat(self.difference(variant, kpi))}
            for variant in self.variants
            for kpi, own in variant.kpis.items()
        ]

    def frame(self) -> pd.DataFrame:
        """One row for each variant and KPI: its mean and interval, and those of its difference."""
        import pandas as pd

        return pd.DataFrame(self.rows())

    def to_document(self) -> Json:
        """What `sawfloor compare --json` prints."""
        return {
            "format": FORMAT,
            "scenario": self.scenario,
            "replications": self.replications,
            "warm_up": self.warm_up,
            "confidence": CONFIDENCE,
            "complete": self.complete,
            "variants": [self._variant_document(variant) for variant in self.variants],
        }

    @staticmethod
    def from_document(document: Mapping[str, Any]) -> Comparison:
        variants = (
            Variant(saved["settings"], {run["seed"]: run["kpis"] for run in saved["runs"]}, saved["random"])
            for saved in document["variants"]
        )
        return Comparison(document["scenario"], tuple(variants), document["replications"], document["warm_up"])

    def is_exact(self, variant: Variant) -> bool:
        """Whether neither it nor the baseline has random events."""
        return not (variant.random or self.baseline.random)

    def _variant_document(self, variant: Variant) -> Json:
        document = {
            "settings": dict(variant.settings),
            "random": variant.random,
            "runs": [{"seed": seed, "kpis": kpis} for seed, kpis in variant.runs.items()],
            "kpis": {kpi: asdict(own) for kpi, own in variant.kpis.items()},
        }
        if variant is self.baseline:
            return document
        differences = {kpi: self.difference(variant, kpi) for kpi in variant.kpis}
        document["differences"] = {
            kpi: asdict(found) | {"significant": found.significant, "sentence": self.sentence(variant, kpi)}
            for kpi, found in differences.items()
        }
        return document


def _flat(difference: Estimate) -> Json:
    ends = {"difference_low": difference.low, "difference_high": difference.high}
    return {"difference": difference.mean, **ends, "significant": difference.significant}
