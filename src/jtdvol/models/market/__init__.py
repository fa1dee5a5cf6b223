"""Curves, contracts and quotes, and what follows from them with no model of the stock."""
