"""The public path of `reprice`."""

from jtdvol.models.vgssd.reprice import Repricing, reprice

__all__ = ["Repricing", "reprice"]
