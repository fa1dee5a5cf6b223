"""The files in papers/carr-linetsky. All are computed from the paper's printed inputs."""

from jtdvol.studies.companions.paper_folder import PaperFolder

_FOLDER = PaperFolder("carr-linetsky")
_PUT_VALUES = {
    "no_default": "value of the put's payoff when the firm survives, by eq. (5.18)",
    "default_claim": "value of the strike that the put pays when the firm defaults, by eq. (3.11)",
    "put": "price of the put, which is the sum of those two parts",
}

TABLE_1 = _FOLDER.data(
    "table1.csv",
    "Carr and Linetsky's Table 1, which splits one-year put prices into two parts.",
    key=("strike",),
    columns={
        "strike": "The put's strike. The stock price is 50.",
        **{name: f"Our {what}." for name, what in _PUT_VALUES.items()},
        **{f"{name}_published": f"The paper's value of `{name}`." for name in _PUT_VALUES},
    },
)
FIGURE_1 = _FOLDER.figure(
    "figure1", "JDCEV's default probabilities rise with b and c, and far exceed those of CEV."
)
FIGURE_2 = _FOLDER.figure(
    "figure2", "Zero-recovery credit spreads start at b + c σ*² and tend to b."
)
FIGURE_3 = _FOLDER.figure(
    "figure3", "The jump to default lifts and steepens the CEV skew, most at short maturities."
)

FILES = (TABLE_1, FIGURE_1, FIGURE_2, FIGURE_3)
