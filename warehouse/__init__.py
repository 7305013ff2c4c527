"""The DuckDB warehouse. It only appends."""
