"""Whole orders in batches that a sorting buffer can hold."""
