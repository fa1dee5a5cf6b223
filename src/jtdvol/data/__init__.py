"""From raw files to validated ticker-days."""
