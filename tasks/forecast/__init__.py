"""Today's forecast as a table, with its notices and scenarios."""
