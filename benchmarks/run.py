"""The benchmarks, or those named. Use an idle machine."""

import argparse
import os
import tempfile
from pathlib import Path

PARTS = ("pricing", "accuracy", "peer", "chains", "speed", "scale", "ingest")
# These take a long time, and run only if they are named.
LONG = (
    *("summaries", "power", "market", "stability", "liquidity"),
    *("verdicts", "intervals", "bands", "headline", "periods", "puts"),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join([*PARTS, *LONG]))
    parser.add_argument(
        "--day", nargs=3, metavar=("FOLDER", "TICKER", "DATE"), help="a real chain, for `peer`"
    )
    parser.add_argument("--raw", type=Path, metavar="FOLDER", help="real days, for `chains`")
    arguments = parser.parse_args()
    parts = arguments.parts or PARTS
    if unknown := set(parts) - {*PARTS, *LONG}:
        parser.error(f"no such benchmark: {', '.join(unknown)}")
    # One thread, as in a job. It must be set before numpy loads.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    import chains
    import direct
    import headline
    import inference
    import ingest
    import linked_markets
    import study
    import summaries

    for part in parts:
        print(f"\n== {part}", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            match part:
                case "pricing":
                    import pricing  # needs PyFENG, which `make bench` installs

                    pricing.main()
                case "ingest":
                    ingest.main([])
                case "headline":
                    headline.main()
                case "accuracy":
                    direct.accuracy()
                case "peer":
                    direct.peer(Path(scratch), arguments.day)
                case "summaries":
                    summaries.main(Path(scratch))
                case "puts":
                    linked_markets.main(Path(scratch))
                case "chains":
                    chains.main(Path(scratch), arguments.raw)
                case _ if part in LONG:
                    getattr(inference, part)(Path(scratch))
                case _:
                    getattr(study, part)(Path(scratch))


if __name__ == "__main__":
    main()
