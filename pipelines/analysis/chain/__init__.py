"""The chain estimated from the stays, and its long-run figures."""
