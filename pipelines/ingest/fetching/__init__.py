"""Find what is new on disk or in a database, and read its mapped cells."""
