"""Leftovers worth keeping."""
