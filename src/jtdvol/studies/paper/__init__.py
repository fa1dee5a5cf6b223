"""Carr and Madan's study, in the order of their paper.

The model is eq. (1) of section 2: the stock diffuses with volatility σ(S, t), and jumps to zero at
the rate f(t) S^p. These modules run for each firm and day:

    fit_weibull   Section 5, Table 1      Fits the survival curve V(t) of eq. (2) to CDS spreads.
    quotes        Sections 4 and 5        Chooses the options to fit. The filters are ours.
    fit_vgssd     Section 4, eqs. (6) to  Finds the option prices given no default, and fits the
                  (8), Tables 2 and 3     VGSSD law to them.
    recover       Sections 3 and 4,       Recovers f(t), σ(K, t), and default's share of Dupire's
                  eqs. (10) to (15)       variance.
    reprice       Not in the paper        Checks that σ and f give the prices and V(t) back.
    regress       Section 5,              Runs the day's regressions of the default share and of
                  Tables 4 and 5          f(t).

These modules then work across days, and give the exhibits of section 5:

    collect       Writes each day's results to days.csv, surfaces.parquet and regressions.csv.
    summary       Takes the means, standard deviations and extremes over days.
    tables        Lays those out as Tables 1 to 5.
    figures       Draws Figures 1 and 2.

For example, Table 4 is `regress.regress` applied to each day's `recover.recover`, and summarised by
`tables.regression_tables`. `outputs` declares every file that the study writes. `checks` tests the
method, and `extensions` adds results that the paper does not have. The mathematics itself is in
`jtdvol.models.paper`.
"""
