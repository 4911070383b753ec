"""The vehicles that will be available in the next seven days, and the record of such forecasts."""
