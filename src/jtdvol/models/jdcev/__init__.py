"""Carr and Linetsky's (2006) jump to default extended CEV model. Equation numbers are theirs."""

from jtdvol.models.jdcev.model import JDCEV
from jtdvol.models.steps import Steps

__all__ = ["JDCEV", "Steps"]
