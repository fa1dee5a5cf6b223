"""The direct fit of the paper's model, the estimate of the hazard's power p, and the verdicts."""
