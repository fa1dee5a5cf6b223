import numpy as np
import pandas as pd
import pytest

from jtdvol.studies.comparison.exhibits import ERRORS, comparison_figure, comparison_table
from jtdvol.studies.comparison.outputs import FITS


def fits(**models):
    """Each model has one error a day in every column, or NaN for a fit that failed."""
    rows = [
        {"ticker": "X", "date": f"2006-01-{day + 1:02}", "model": model, "notes": ""}
        | {"fitted_to": "options" if model == "alone" else "both", "status": "failed"}
        | (
            dict.fromkeys(ERRORS, error)
            | {
                "status": "ok",
                "cds_rmse_bp": 1000 * error,
                "short_cds_rmse_bp": 100 * error,
                "parameters": 4,
            }
            | {"quotes": 30, "common_quotes": 28, "quotes_without_vol": 2}
            if error > 0
            else {}
        )
        for model, errors in models.items()
        for day, error in enumerate(errors)
    ]
    return pd.DataFrame(rows, columns=FITS.names)


def test_the_table_has_medians_in_points_and_basis_points_by_what_was_fitted():
    table = comparison_table(fits(alone=[0.01, 0.02, 0.09], joint=[0.08, 0.03, 0.04]))
    assert list(table.data.vol_rmse) == [0.02, 0.04]
    assert [(heading, *rows) for heading, rows in table.panels] == [
        (
            "Fitted to options and CDS",
            ["joint", "4", "3 of 3", "4.00", "6", *["4.00"] * 4, "4", "40", "0"],
        ),
        (
            "Fitted to options alone",
            ["alone", "4", "3 of 3", "2.00", "6", *["2.00"] * 4, "2", "20", "0"],
        ),
    ]
    assert "the 84 of 90 quotes" in " ".join(table.notes)


def test_a_model_gains_nothing_by_failing_on_the_hardest_day():
    errors = np.arange(1, 11) / 100
    table = comparison_table(fits(steady=errors, shy=[*errors[:9], np.nan]))
    assert list(table.data.vol_rmse) == [0.05, 0.05]
    assert list(table.data.days_fitted) == [10, 9]


def test_a_model_that_often_fails_is_marked_and_takes_no_days_from_the_others():
    table = comparison_table(fits(steady=[0.01, 0.02, 0.03], shy=[0.01, np.nan, np.nan]))
    assert [row[3] for row in table.panels[0].rows] == ["2.00", "1.00*"]
    assert table.notes[-1].startswith("* ")
    figure = comparison_figure(fits(steady=[0.01] * 10, shy=[0.01] + [np.nan] * 9))
    assert [text.get_text() for text in figure.axes[0].texts] == ["1 day"]


def test_two_days_are_drawn_as_themselves_without_a_band():
    axes = comparison_figure(fits(joint=[0.01, 0.03])).axes[0]
    assert not axes.collections
    assert [line.get_xdata()[1] for line in axes.lines] == pytest.approx([1, 3])


def test_many_days_are_drawn_as_a_median_and_a_band():
    options, *_, cds = comparison_figure(fits(joint=[*np.arange(1, 11) / 100, 0.5])).axes
    assert [axes.lines[0].get_xdata()[1] for axes in (options, cds)] == pytest.approx([6, 60])
    assert options.collections[0].get_segments()[1][:, 0] == pytest.approx([2, 10])
