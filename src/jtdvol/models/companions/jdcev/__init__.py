"""Carr and Linetsky's (2006) jump to default extended CEV model. Equation numbers are theirs."""

from jtdvol.models.companions.jdcev.model import JDCEV
from jtdvol.models.piecewise import Steps

__all__ = ["JDCEV", "Steps"]
