"""From the first rows of a sheet to its map. Nothing here reads the data."""
