"""Sheets as canonical rows, with one module for each vendor."""
