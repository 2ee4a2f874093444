"""The methods of `plan`. Each is `function(job, meter, **options) -> Solution`."""

from optimizer.core.methods import Method

METHODS = {
    "auto": Method(
        "optimizer.cutting.auto:solve",
        "Column generation, diving, ruin and recreate, and a set cover, on both cores",
        limits_stacks=True,
    ),
    "one-cut": Method(
        "optimizer.cutting.silva.one_cut:solve",
        "Silva's integer model: a flow on the AND/OR graph of every cut",
        {"objective": ("cost", "waste", "cut-length")},
    ),
}
