"""The methods of `lot_size`. Each is `function(lot_job, meter, **options) -> LotSolution`."""

from optimizer.core.methods import Method

_MODEL_OPTIONS = {"leftovers": ("choose", "store-all")}

METHODS = {
    "auto": Method("optimizer.lots.auto:solve", "Multi-period column generation", limits_stacks=True),
    "model-1": Method("optimizer.lots.models:model_1", "Exact: one flow of one-part cuts over time", _MODEL_OPTIONS),
    "model-2": Method("optimizer.lots.models:model_2", "Exact: flows of strips and of parts over time", _MODEL_OPTIONS),
    "all-at-once": Method(
        "optimizer.lots.baselines:all_at_once", "Everything as early as it may be", limits_stacks=True
    ),
    "lot-for-lot": Method("optimizer.lots.baselines:lot_for_lot", "Each period alone", limits_stacks=True),
}
