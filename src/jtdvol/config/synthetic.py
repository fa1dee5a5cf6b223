"""The config's `synthetic` section."""

from typing import Literal

from pydantic import Field

from jtdvol.config.section import Section


class SyntheticSettings(Section):
    names: int = Field(default=2, ge=1, le=999)
    """GM, then F, then N03, N04 and so on, which take after the two in turn."""
    layout: Literal["vendor", "plain"] = "vendor"
    """vendor writes OptionMetrics and Bloomberg files. Both give the same results."""

    @property
    def tickers(self) -> list[str]:
        return ["GM", "F", *(f"N{n:02}" for n in range(3, self.names + 1))][: self.names]
