"""Downloads the project's sources into its inbox."""

from tasks.ingest.fetch.sources import Fetched, fetch_sources

__all__ = ["Fetched", "fetch_sources"]
