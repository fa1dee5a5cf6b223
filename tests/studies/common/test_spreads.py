"""Quotes given as a price count as spreads do."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from jtdvol import CdsLegs, Curve, Weibull
from jtdvol.config.method import CdsSettings
from jtdvol.engine.layout import Results
from jtdvol.io.csvfile import read_csv
from jtdvol.studies.common.history import histories
from jtdvol.studies.paper.outputs import DAYS

RATES = {"date": "2020-05-14", "days": [30, 1825], "rate": 0.01}


def markit(date, tenors, **columns):
    fixed = {"ticker": "XYZ", "redcode": "AB12CD", "tier": "SNRFOR", "currency": "USD"}
    fixed |= {"docclause": "XR14", "runningcoupon": 0.05, "parspread": None, "convspreard": None}
    return pd.DataFrame({"date": date, "tenor": tenors} | fixed | columns)


def test_an_upfront_is_converted_at_the_recovery_in_use(run_scripts):
    # From QuantLib's ISDA engine, at a hazard of 0.6 and a recovery of 10%. The two longer ones
    # are more than the whole loss at the assumed 40%.
    upfronts = [0.3925, 0.6813, 0.7666]
    recoveries = {"cdsrealrecovery": 0.1, "cdsassumedrecovery": 0.4}
    cds = markit("2020-05-14", ["1Y", "3Y", "5Y"], upfront=upfronts, **recoveries)
    results = run_scripts({"cds": cds, "rates": pd.DataFrame(RATES)}, cds={"recovery": 0.1})
    day = read_csv(results / "days.csv").iloc[0]
    assert Weibull(day.c, day.a).survival(1.0) == pytest.approx(np.exp(-0.6), abs=0.003)


def test_upfronts_enter_the_history_of_spreads_and_can_be_spikes(run_scripts):
    dates = [dt.date(2020, 5, day) for day in (14, 15, 18, 19)]
    hazards, frames, expected = [0.05, 0.06, 0.2, 0.06], [], []
    for date, hazard in zip(dates, hazards, strict=True):
        legs, curve = CdsLegs.standard(date, [12, 60], Curve.flat(0.01)), Weibull(1 / hazard, 1)
        protection, annuity = legs.values(curve.survival)
        upfronts = 0.75 * protection - 0.05 * annuity
        frames.append(markit(date, ["1Y", "5Y"], upfront=upfronts, cdsassumedrecovery=0.4))
        expected.append(legs.par_spreads(curve.survival, 0.25))
    spot = pd.DataFrame({"date": dates, "ticker": "XYZ", "close": 10.0})
    tables = {"cds": pd.concat(frames), "spot": spot, "rates": pd.DataFrame(RATES)}
    results = Results(run_scripts(tables, shards=2, cds={"recovery": 0.25}), 2)
    history = dict(histories(results, DAYS, CdsSettings(recovery=0.25), 0.3))["XYZ"]
    assert_allclose(np.exp(history.log_spreads[:, [1, 5]]), expected, rtol=1e-8)
    assert list(history.spike) == [False, False, True, False]
