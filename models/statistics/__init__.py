"""Describing a series, and judging past forecasts."""
