"""Write claims.csv: every published number beside ours."""

from pathlib import Path

import pandas as pd

from jtdvol.analysis.study import Study
from jtdvol.csvfile import read_csv, write_csv
from jtdvol.data.origin import Source
from jtdvol.engine.job import job
from jtdvol.exhibits.papers import carr_madan
from jtdvol.exhibits.papers.ledger import COLUMNS, differing_table, verdict_table, write_claims
from jtdvol.exhibits.table import save_table

with job(snakemake, reads=["p", "r2_threshold", "cds"]) as this:
    study, folder = Study.load(this.results, this.config), this.results.folder / "papers"
    own = folder / "carr-madan" / "claims.csv"
    write_claims(own, "carr-madan", carr_madan.claims(study))
    claims = pd.concat(
        map(read_csv, [own, *(Path(paper, "claims.csv") for paper in snakemake.input.papers)])
    )
    write_csv(folder / "claims.csv", COLUMNS, claims.to_dict("records"))
    line = f"Companion papers use their own inputs. For carr-madan: {study.source.line}"
    source = Source(line, synthetic=False)
    save_table(verdict_table(claims), folder / "verdicts", source)
    save_table(differing_table(claims), folder / "differences", source)
