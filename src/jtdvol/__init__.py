"""Local volatility enhanced by a jump to default (Carr and Madan, 2010)."""

__version__ = "0.1.0"
