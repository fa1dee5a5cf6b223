"""The VGSSD law that the paper's method fits to default-free prices, and the tools around it."""

from jtdvol.models.paper.vgssd.law import VGSSD

__all__ = ["VGSSD"]
