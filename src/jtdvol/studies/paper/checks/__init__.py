"""Checks on the paper's method: against its printed tables and known markets, and of the sample."""
