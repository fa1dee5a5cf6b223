"""VGSSD calls at 1e-6 of spot: ours against PyFENG's COS pricer and QuantLib's engine."""

import timeit
from collections.abc import Callable
from functools import partial

import numpy as np
import pyfeng
import QuantLib as ql

from jtdvol.models.paper.vgssd import VGSSD
from jtdvol.models.paper.vgssd.fourier import FourierVGSSD

SPOT, RATE, SIGMA, THETA, GAMMA = 100.0, 0.04, 0.28, -0.36, 0.36
STRIKES = np.linspace(70, 130, 13)
MATURITIES = np.array([1, 2, 3, 6, 9, 12, 18, 24]) / 12
# For each ν: the fewest COS terms and the range that reach the accuracy, and our target.
CASES = {0.35: (64, 5, 5), 1.5: (2048, 6, 20), 2.25: (4096, 6, 40)}
ROUNDS = 15


def ours(nu: float, route: Callable = lambda law: law) -> np.ndarray:
    law, t = route(VGSSD(SIGMA, nu, THETA, GAMMA, tolerance=1e-6)), MATURITIES[:, None]
    return SPOT * law.call(STRIKES / SPOT * np.exp(-RATE * t), t)


def cos(nu: float) -> np.ndarray:
    """Maturity t is unit time, with σ and θ scaled by t^γ and the rate by t."""
    rows = []
    for t in MATURITIES:
        model = pyfeng.VarGammaCos(SIGMA * t**GAMMA, nu=nu, theta=THETA * t**GAMMA, intr=RATE * t)
        model.n_cos, model.L, _ = CASES[nu]
        model.pricing_formula = "lefloch"
        rows.append(model.price(STRIKES, SPOT, 1.0))
    return np.array(rows)


def quantlib(nu: float) -> np.ndarray:
    today, count = ql.Settings.instance().evaluationDate, ql.Actual365Fixed()
    spot, exercise = ql.QuoteHandle(ql.SimpleQuote(SPOT)), ql.EuropeanExercise(today + 365)
    prices = []
    for t in MATURITIES:
        curves = (
            ql.YieldTermStructureHandle(ql.FlatForward(today, r, count)) for r in (0.0, RATE * t)
        )
        process = ql.VarianceGammaProcess(spot, *curves, SIGMA * t**GAMMA, nu, THETA * t**GAMMA)
        engine = ql.VarianceGammaEngine(process)
        for strike in STRIKES:
            option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Call, strike), exercise)
            option.setPricingEngine(engine)
            prices.append(option.NPV())
    return np.reshape(prices, (len(MATURITIES), -1))


def main() -> None:
    for nu, (_, _, target) in CASES.items():
        exact = ours(nu, FourierVGSSD)
        pricers = {"jtdvol": (ours, 100), "PyFENG": (cos, 3), "QuantLib": (quantlib, 2)}
        times: dict[str, list[float]] = {name: [] for name in pricers}
        for _ in range(ROUNDS):
            for name, (price, calls) in pricers.items():
                times[name].append(timeit.timeit(partial(price, nu), number=calls) / calls)
        cost = {name: 1e6 * np.median(seconds) / exact.size for name, seconds in times.items()}
        for name, (price, _) in pricers.items():
            error = np.abs(price(nu) - exact).max() / SPOT
            print(f"ν = {nu}: {name} {cost[name]:.2f} µs an option, error {error:.0e} of spot")
        ratio = cost["PyFENG"] / cost["jtdvol"]
        print(f"ν = {nu}: {ratio:.1f} times PyFENG's speed (target {target})")


if __name__ == "__main__":
    main()
