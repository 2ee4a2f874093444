"""The methods of `plan`. Each is `function(job, meter, **options) -> Solution`."""

from optimizer.core.methods import Method

_SEARCHCOL: dict[str, tuple[str, ...] | float] = {
    "perturbation": ("both", "incumbent", "difference", "none"),
    "fixed": 0.2,
    "patience": 30.0,
}

_PILEGGI: dict[str, tuple[str, ...] | float] = {"generator": ("two-stage", "and-or")}
_CHERRI = {
    "offcut_share": 0.25,
    "sliver_share": 0.1,
    "waste_share": 0.05,
    "large_share": 0.5,
    "least_length": 500.0,
    "least_width": 300.0,
    "offcut_limit": 2.0,
}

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
    "gilmore-gomory": Method(
        "optimizer.cutting.silva.gilmore_gomory:solve",
        "Two-stage column generation, and rounding",
        {"rounding": ("residual", "up", "mip")},
    ),
    "searchcol-mip": Method(
        "optimizer.cutting.silva.searchcol:with_mip", "SearchCol, with an integer program over its columns", _SEARCHCOL
    ),
    "searchcol-multistart": Method(
        "optimizer.cutting.silva.searchcol:with_multistart", "SearchCol, with multi-start local search", _SEARCHCOL
    ),
    "searchcol-vns": Method(
        "optimizer.cutting.silva.searchcol:with_vns", "SearchCol, with variable neighbourhood search", _SEARCHCOL
    ),
    "pileggi-1": Method(
        "optimizer.stacks.pileggi:by_replacing",
        "Cut, sequence, and replace patterns until the stack limit holds",
        _PILEGGI,
        limits_stacks=True,
    ),
    "pileggi-2": Method(
        "optimizer.stacks.pileggi:by_building",
        "Greedy patterns within the stack limit, with value correction",
        _PILEGGI,
        limits_stacks=True,
    ),
    "pileggi-3": Method(
        "optimizer.stacks.pileggi:by_pivoting",
        "Column generation that admits only columns within the stack limit",
        _PILEGGI,
        limits_stacks=True,
    ),
    "cherri-rag": Method(
        "optimizer.offcuts.heuristics:solve_rag",
        "Cherri and Vianna's residual rounding, which turns awkward waste into offcuts",
        _CHERRI,
    ),
    "cherri-greedy": Method(
        "optimizer.offcuts.heuristics:solve_greedy", "Their greedy repetition, offcuts in stock first", _CHERRI
    ),
}
