"""The same model fitted straight to the quotes, with neither Weibull nor VGSSD."""

from jtdvol.models.direct.model import CarrMadanDirect

__all__ = ["CarrMadanDirect"]
