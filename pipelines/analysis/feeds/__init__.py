"""Whether each source, and each file that has a life of its own, still brings rows."""
