"""Generate one ticker of the synthetic market, or its rates."""

from pathlib import Path

from jtdvol.data.synthetic.write import write_part
from jtdvol.study.job import job

with job(snakemake.config, snakemake.log[0]) as this:
    write_part(Path(snakemake.output[0]), this.config.synthetic, this.config.seed)
    this.log(f"generated {snakemake.wildcards.part} from seed {this.config.seed}")
