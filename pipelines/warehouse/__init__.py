"""The DuckDB file: its schema, its format versions, and running SQL on it."""
