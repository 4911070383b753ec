"""A simulated depot with a timetable, spares and a workshop. It makes the sample, and the studies' truths.

history = simulate(Depot(buses=100, peak=84, bays=6), days=730, seed=1)
history.changes, history.buses, history.availability
"""

from .history import DOWN_STATES, History
from .settings import COMPONENTS, Depot
from .simulation import simulate

__all__ = ["COMPONENTS", "DOWN_STATES", "Depot", "History", "simulate"]
