"""The per-day steps, their cache, and the statistics across days."""
