"""Carr and Linetsky's (2006) jump to default extended CEV model. Equation numbers are theirs."""

from jtdvol.models.jdcev.clock import Steps
from jtdvol.models.jdcev.model import JDCEV

__all__ = ["JDCEV", "Steps"]
