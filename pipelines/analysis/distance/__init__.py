"""Distance run, and failures by distance."""
