"""Models of a vehicle's states, and their solvers."""
