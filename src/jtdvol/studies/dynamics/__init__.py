"""The directly fitted model through time: hedges, forecasts, and default implied by puts alone."""
