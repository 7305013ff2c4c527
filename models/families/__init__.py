"""The named models, a family a file."""
