"""The per-day steps, each named as its rule, and what they share."""
