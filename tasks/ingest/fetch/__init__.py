"""Downloads the project's sources into its inbox."""

from tasks.ingest.fetch.sources import Fetched, fetch_sources, pauses, try_source

__all__ = ["Fetched", "fetch_sources", "pauses", "try_source"]
