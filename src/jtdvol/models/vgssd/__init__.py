"""The VGSSD law that the paper's method fits to default-free prices, and the tools around it."""

from jtdvol.models.vgssd.law import VGSSD

__all__ = ["VGSSD"]
