"""Writing the synthetic market: a subfolder for each ticker, and one for the rates."""

import json
import shutil
from dataclasses import asdict
from pathlib import Path

from jtdvol.config.synthetic import SyntheticSettings
from jtdvol.data.origin import SYNTHETIC_LINE, SYNTHETIC_MARK, TRUTH
from jtdvol.data.synthetic import layouts
from jtdvol.data.synthetic.market import quote_tables, true_parameters, zero_rates
from jtdvol.data.synthetic.receipts import PREFIX, RATES, write_receipt
from jtdvol.io.files import write_text


def write_part(receipt: Path, settings: SyntheticSettings, seed: int) -> None:
    """Fill the folder of `receipt`, which is named for a ticker or for the rates."""
    folder, plain = receipt.parent, settings.layout == "plain"
    shutil.rmtree(folder, ignore_errors=True)
    write_text(folder / SYNTHETIC_MARK, SYNTHETIC_LINE + "\n")
    if folder.name == RATES:
        (layouts.write_plain_rates if plain else layouts.write_vendor_rates)(
            zero_rates(seed), folder
        )
        _remove_other_names(folder.parent, settings)
    elif settings.market == "away":
        from jtdvol.data.synthetic import away  # The default run does without its solvers.

        days = away.true_days(folder.name, settings, seed)
        layouts.write_vendor(away.quote_tables(days, settings, seed), folder)
        write_text(folder / TRUTH, json.dumps(list(map(asdict, days))))
    else:
        truth = true_parameters(folder.name, seed)
        (layouts.write_plain if plain else layouts.write_vendor)(quote_tables(truth, seed), folder)
        # The readers know this file by its name, and leave it alone.
        dated = truth.assign(date=truth.date.dt.strftime("%Y-%m-%d"))
        write_text(folder / TRUTH, dated.to_json(orient="records", double_precision=12))
    write_receipt(receipt)


def _remove_other_names(raw: Path, settings: SyntheticSettings) -> None:
    """Names that a larger market left behind. Only folders that the generator marked go."""
    for folder in raw.iterdir():
        generated = (folder / SYNTHETIC_MARK).exists() or any(folder.glob(f"{PREFIX}*"))
        if generated and folder.name not in (RATES, *settings.tickers):
            shutil.rmtree(folder)
