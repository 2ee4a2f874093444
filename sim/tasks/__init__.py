"""Stored tasks: how each kind is asked for, carried out and read back."""
