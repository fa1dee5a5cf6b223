"""Checks of the paper's method against its printed tables and against markets with a known truth.

This package also reports the errors of the fits, and the data that the sample loses.
"""
