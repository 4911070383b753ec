"""Arrays and frames in, estimates out. Nothing here reads a file or runs SQL."""
