"""Pricing and fitting for any model that is given by a local volatility and a hazard."""
