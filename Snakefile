# The workflow is workflow/Snakefile. This file lets `snakemake -s Snakefile` find it too.
include: "workflow/Snakefile"
