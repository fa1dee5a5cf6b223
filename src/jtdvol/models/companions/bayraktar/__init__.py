"""Bayraktar's multiscale approximations for a defaultable stock. Equation numbers are his."""

from jtdvol.models.companions.bayraktar.model import Bayraktar

__all__ = ["Bayraktar"]
