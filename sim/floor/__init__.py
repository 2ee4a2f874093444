"""The SimPy model of saws, stations and handlers."""
