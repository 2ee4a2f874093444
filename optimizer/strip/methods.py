"""The methods of `pack_strip`. Each is `function(job, first_layout, bound, meter, **options) -> Layout`."""

from optimizer.core.methods import Method

METHODS = {
    "auto": Method("optimizer.strip.auto:solve", "Band filling, and ruin and recreate, on a shrinking length"),
    "grasp-ils": Method(
        "optimizer.strip.grasp_ils:solve",
        "Temponi and Santos's shelves, by GRASP and iterated local search",
        {"starts": 20, "patience": 2000, "alpha": 0.1},
    ),
}
