"""Every benchmark, or those named: pricing, speed, scale, ingest. Use an idle machine."""

import argparse
import os
import tempfile
from pathlib import Path

PARTS = ("pricing", "speed", "scale", "ingest")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no such benchmark: {', '.join(unknown)}")
    # One thread, as in a job. It must be set before numpy loads.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    import ingest
    import pricing
    import study

    for part in parts:
        print(f"\n== {part}", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            match part:
                case "pricing":
                    pricing.main()
                case "ingest":
                    ingest.main([])
                case _:
                    getattr(study, part)(Path(scratch))


if __name__ == "__main__":
    main()
