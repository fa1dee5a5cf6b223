"""The paper's model fitted straight to the quotes, an estimate of p, and which findings survive."""
