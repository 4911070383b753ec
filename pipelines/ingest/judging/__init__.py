"""Which rows count, given the other rows and the other versions of their file."""
