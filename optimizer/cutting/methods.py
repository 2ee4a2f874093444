"""The methods of `plan`. Each is `function(job, meter, **options) -> Solution`."""

from optimizer.core.methods import Method

_SEARCHCOL: dict[str, tuple[str, ...] | float] = {
    "perturbation": ("both", "incumbent", "difference", "none"),
    "fixed": 0.2,
    "patience": 30.0,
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
}
