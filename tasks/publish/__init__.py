"""Writes a release, and records the run that made it."""
