"""The public functions, each with its table of methods."""
