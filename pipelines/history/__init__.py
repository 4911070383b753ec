"""The fleet's history: written once from the rows, and read by every analysis through a scope."""

from .scope import History, Scope
from .stage import open_history, write_history
from .window import Window

__all__ = ["History", "Scope", "Window", "open_history", "write_history"]
