"""Regressions, intervals and tests for series that stay correlated. No finance is here."""
