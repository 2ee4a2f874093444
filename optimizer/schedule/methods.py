"""The methods of `schedule_saws`. Each is `function(problem, meter) -> (draft, proven)`."""

from optimizer.core.methods import Method

METHODS = {
    "auto": Method(
        "optimizer.schedule.auto:solve", "The dispatch rule, a longer search, then CP-SAT if the budget allows"
    ),
    "dispatch": Method("optimizer.schedule.dispatch:solve", "By due time and shared stacks, with a short local search"),
    "cp-sat": Method("optimizer.schedule.auto:solve_with_cp_sat", "CP-SAT, straight from the dispatch rule"),
}
