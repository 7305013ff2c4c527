"""The release and its files."""
