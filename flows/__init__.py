"""Prefect flows: order, retries and fan-out around the steps in `tasks`."""
