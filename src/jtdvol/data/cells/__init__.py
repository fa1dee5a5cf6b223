"""Cells as numbers, dates and words. What could be read in two ways is refused."""
