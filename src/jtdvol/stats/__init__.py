"""Regressions, confidence intervals and tests for persistent series, with no finance in them."""
