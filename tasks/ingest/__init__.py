"""From a file or a download to a stored vintage."""
