"""From bytes to cells, and from cells to numbers, periods, units and kinds."""
