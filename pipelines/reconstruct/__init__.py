"""From rows to each vehicle's stays."""

from .stage import reconstruct
from .window import Window

__all__ = ["Window", "reconstruct"]
