"""Tracing, verifying and comparing releases."""
