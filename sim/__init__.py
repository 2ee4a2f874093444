"""The simulated floor, its planning policies, experiments and stores."""

from sim.events import Event
from sim.kpis import KPIS
from sim.run import Run
from sim.shop.shop import Shop
from sim.simulation import simulate
from sim.store.tasks import Store
from sim.study.comparison import Comparison
from sim.study.running import compare
from sim.work.runs import load_run

__all__ = ["KPIS", "Comparison", "Event", "Run", "Shop", "Store", "compare", "load_run", "simulate"]
