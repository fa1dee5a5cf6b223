"""The paper's own method: Weibull survival, the VGSSD law, and the recovery of σ and f."""
