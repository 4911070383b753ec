"""Guards on what is assumed around the rows: who is in the fleet, for how long, and that durations are real."""
