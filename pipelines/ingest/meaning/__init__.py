"""What cells mean by today's config: vehicles, states, times and readings."""
