"""A simulated bus fleet: its exports, its `fleet.toml`, its true figures and the script that makes them."""
