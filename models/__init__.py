"""Models of a vehicle's states, and their solvers.

Names load on first use, so that importing `errors` or `definitions` does not import numpy and scipy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .definitions import Scenario, State, Task
    from .distributions import Distribution, MixturePart
    from .errors import InputError
    from .files import load_model, published_models
    from .markov import Intensity, MarkovModel
    from .model import Model
    from .repairs import Repairs, Spend
    from .semi_markov import SemiMarkovModel, Transition
    from .shares import SharesModel
    from .simulation import Simulation, simulate
    from .solution import Solution
    from .solver import solve
    from .tasks import TaskResult, assess_task
    from .transient import Transient, solve_transient
    from .yearly import CostSpread, yearly_cost

__all__ = [
    "CostSpread",
    "Distribution",
    "InputError",
    "Intensity",
    "MarkovModel",
    "MixturePart",
    "Model",
    "Repairs",
    "Scenario",
    "SemiMarkovModel",
    "SharesModel",
    "Simulation",
    "Solution",
    "Spend",
    "State",
    "Task",
    "TaskResult",
    "Transient",
    "Transition",
    "assess_task",
    "load_model",
    "published_models",
    "simulate",
    "solve",
    "solve_transient",
    "yearly_cost",
]

_MODULES = {
    "definitions": ("Scenario", "State", "Task"),
    "distributions": ("Distribution", "MixturePart"),
    "errors": ("InputError",),
    "files": ("load_model", "published_models"),
    "markov": ("Intensity", "MarkovModel"),
    "model": ("Model",),
    "repairs": ("Repairs", "Spend"),
    "semi_markov": ("SemiMarkovModel", "Transition"),
    "shares": ("SharesModel",),
    "simulation": ("Simulation", "simulate"),
    "solution": ("Solution",),
    "solver": ("solve",),
    "tasks": ("TaskResult", "assess_task"),
    "transient": ("Transient", "solve_transient"),
    "yearly": ("CostSpread", "yearly_cost"),
}


def __getattr__(name: str) -> object:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
