"""Judging forecasts and describing series."""
