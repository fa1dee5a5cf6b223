"""Statistics across days."""
