"""The engine: every round from what was known in it."""
