"""The chain again, for each group of vehicles and for each month."""
