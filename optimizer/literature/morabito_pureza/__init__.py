"""Morabito and Pureza's dynamic program for the best constrained pattern."""
