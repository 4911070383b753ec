"""Keep the rows that were read, each of them once."""
