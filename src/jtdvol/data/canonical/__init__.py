"""Canonical rows as ticker-days: validation, merging, and what each day knows."""
