"""Compiled solvers for the stock that diffuses with σ(S, t) and defaults at the rate f(t) S^p.

They work in X = S / F(t), the price over the forward. X is a martingale that defaults at the rate
g(t) X^p, with g = f F^p, so rates and dividends drop out of the equations. Importing a solver
loads numba, which the paper's method does not need.
"""
