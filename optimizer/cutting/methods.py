"""The methods of `plan`. Each is `function(job, meter, **options) -> Solution`."""

from optimizer.core.methods import Method

METHODS = {
    "auto": Method(
        "optimizer.cutting.auto:solve",
        "Column generation, diving, ruin and recreate, and a set cover, on both cores",
        limits_stacks=True,
    ),
}
