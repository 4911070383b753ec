"""Whether the fleet has enough vehicles for each task."""
