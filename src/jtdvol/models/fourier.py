"""The public path of `FourierVGSSD`."""

from jtdvol.models.vgssd.fourier import FourierVGSSD

__all__ = ["FourierVGSSD"]
