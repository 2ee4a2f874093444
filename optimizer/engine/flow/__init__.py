"""Cutting as a flow on the AND/OR graph of every cut, solved as an integer program."""
