"""A simulated city fleet, and the seeded script that makes it."""
