"""Write claims.csv: every published number beside ours."""

from pathlib import Path

import pandas as pd

from jtdvol.data.origin import Source
from jtdvol.engine.job import job
from jtdvol.io.csvfile import read_csv, write_csv
from jtdvol.report.table import save_table
from jtdvol.studies.common.study import Study
from jtdvol.studies.companions import carr_madan, outputs
from jtdvol.studies.companions.ledger import differing_table, verdict_table, write_claims
from jtdvol.studies.paper import outputs as paper

with job(snakemake, reads=["p", "r2_threshold", "cds"]) as this:
    study = Study.load(this.results, this.config, paper.DAYS, paper.REGRESSIONS)
    folder = this.results.folder
    of_study = folder / outputs.PARTS_OF_CLAIMS.path.replace("*", "carr-madan")
    write_claims(of_study, "carr-madan", carr_madan.claims(study))
    parts = [of_study, *(Path(name, of_study.name) for name in snakemake.input.papers)]
    claims = pd.concat(map(read_csv, parts))
    write_csv(outputs.CLAIMS.under(folder), outputs.CLAIMS.names, claims.to_dict("records"))
    line = f"Companion papers use their own inputs. For carr-madan: {study.source.line}"
    source = Source(line, synthetic=False)
    save_table(verdict_table(claims), outputs.VERDICTS, folder, source)
    save_table(differing_table(claims), outputs.DIFFERENCES, folder, source)
