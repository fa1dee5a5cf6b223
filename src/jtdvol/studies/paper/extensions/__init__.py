"""Results that the default run adds to the paper's.

They are the default share by strike, mean slopes across many firms, and the observed elasticity of
CDS spreads to the stock price.
"""
