"""The simulated floor, its planning policies, experiments and stores."""

from sim.events import Event
from sim.kpis import KPIS
from sim.run import Run
from sim.simulation import simulate

__all__ = ["KPIS", "Event", "Run", "simulate"]
