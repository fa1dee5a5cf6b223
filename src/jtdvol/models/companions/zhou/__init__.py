"""Zhou (2010): Merton, CreditGrades, and CreditGrades with local volatility."""

from jtdvol.models.companions.zhou.credit_grades import CreditGrades
from jtdvol.models.companions.zhou.local import LocalCreditGrades
from jtdvol.models.companions.zhou.merton import Merton
from jtdvol.models.companions.zhou.puts import firm_variance, firm_variance_from_vols

__all__ = [
    "CreditGrades",
    "LocalCreditGrades",
    "Merton",
    "firm_variance",
    "firm_variance_from_vols",
]
