"""The methods of `best_pattern`. Each is `function(record, meter, **options)`, and improves the record."""

from optimizer.core.methods import Method

# The paper's depth bound, its λ₂, and its limit on subgradient steps.
DEPTH, PROMISE, STEPS = 6, 0.9, 18

METHODS = {
    "auto": Method("optimizer.patterns.auto:solve", "A beam search, then an exact search that proves the optimum"),
    "two-stage": Method(
        "optimizer.patterns.two_stage:solve", "Strips by knapsack, then a knapsack of strips", limits_stacks=True
    ),
    "and-or": Method(
        "optimizer.patterns.and_or:solve",
        "Morabito and Arenales's AND/OR graph search",
        {"depth": DEPTH, "promise": PROMISE},
        limits_stacks=True,
    ),
    "dp": Method(
        "optimizer.patterns.dp:solve",
        "Morabito and Pureza's dynamic program with state-space relaxation and block repair (MP)",
        {"steps": STEPS},
    ),
    "dp-and-or": Method(
        "optimizer.patterns.dp:solve_with_search",
        "The same, started and repaired by the AND/OR search (MP_AOG)",
        {"steps": STEPS, "depth": DEPTH, "promise": PROMISE},
    ),
}
