"""Checks on figures and forecasts, as Great Expectations suites."""
