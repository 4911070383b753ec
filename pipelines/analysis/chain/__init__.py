"""The chain estimated from the stays, with its fits and checks; and again by group and by month."""
