"""Column generation: one master problem, one pricing loop and one dive."""
