"""Carr and Madan's model and the companion papers' models, fitted to the same quotes."""
