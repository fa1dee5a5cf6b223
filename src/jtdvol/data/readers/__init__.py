"""Applying maps: from sheets of cells to canonical rows."""
