"""Cherri and Vianna's heuristics for cutting with usable leftovers."""
