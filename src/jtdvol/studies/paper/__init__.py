"""Carr and Madan's study, in the order of their paper.

The model is eq. (1): the stock diffuses with volatility σ(S, t), and jumps to zero at the rate
f(t) S^p. For each firm and day:

    fit_weibull   Section 5, Table 1     The survival curve V(t) of eq. (2), from CDS spreads.
    quotes        Section 5              The out-of-the-money options that are fitted.
    fit_vgssd     Eqs. (7) and (8),      Option prices given no default, and the VGSSD law that
                  Tables 2 and 3         fits them.
    recover       Eqs. (10) to (15)      f(t), σ(K, t), and default's share of Dupire's variance.
    reprice       Not in the paper       A check that σ and f give the prices and V(t) back.
    regress       Tables 4 and 5         The day's regressions of the share and of f(t).

Then, across days:

    collect       Writes each day's results to days.csv, surfaces.parquet and regressions.csv.
    tables        Tables 1 to 5, from the means and extremes that `summary` takes.
    figures       Figures 1 and 2.

So Table 4 is `regress.regress` on each day's `recover.recover`, summarised by
`tables.regression_tables`. `outputs` declares every file. The mathematics itself is in
`jtdvol.models.paper`.
"""
