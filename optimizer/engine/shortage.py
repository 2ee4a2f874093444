"""The message for too little stock."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from optimizer.core.errors import NoPlanError
from optimizer.core.job import Job, Run
from optimizer.wording import first_few


def no_plan(job: Job, runs: Sequence[Run] = (), *, proven: bool = False) -> NoPlanError:
    """`runs` is the best attempt, which shows what is left over; `proven` says that no attempt could succeed."""
    material = job.material
    of = f" of {material.label}" if material.name or material.thickness else ""
    verdict = "the parts cannot all be cut" if proven else "no plan that cuts every part was found within the budget"
    held = [f"{material.boards[board].label}: {job.supply[board]} in stock" for board in job.limited]
    missing = job.demand - job.made_by(runs)
    uncut = [
        f"{material.parts[part].label}: {missing[part]} of {job.demand[part]} would be left uncut"
        for part in np.flatnonzero(missing > 0).tolist()
    ]
    return NoPlanError(
        "\n".join([f"too little stock{of}: {verdict}", *first_few(held), *first_few(uncut if runs else [])])
    )
