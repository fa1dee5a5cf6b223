"""Generate one ticker of the synthetic market, or its rates."""

from pathlib import Path

from jtdvol.data.synthetic.write import write_part
from jtdvol.engine.job import job

with job(snakemake, reads=["synthetic", "seed"], stamped=False) as this:
    write_part(Path(snakemake.output[0]), this.config.synthetic, this.config.seed)
    this.log(f"generated {snakemake.wildcards.part} from seed {this.config.seed}")
