"""`auto`: the method for a series that names none. docs/auto.md has its formulas."""
