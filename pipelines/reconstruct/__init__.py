"""From rows to each vehicle's stays."""

from .stage import Window, reconstruct

__all__ = ["Window", "reconstruct"]
