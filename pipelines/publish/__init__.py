"""Write a run's results, and put them in place."""

from .stage import earlier_results, publish

__all__ = ["earlier_results", "publish"]
