"""Cutting across periods."""
