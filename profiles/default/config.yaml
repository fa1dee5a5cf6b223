# Snakemake reads this file on every run, because it lies beside the Snakefile.
# A job that was killed is run again, and finds its finished days in the cache.
rerun-incomplete: true
# The workflow locks its results folder itself, in a way that a killed run does not leave behind.
nolock: true
# The default scheduler starts a linear-programming solver for every decision.
scheduler: greedy
quiet: [rules, host]
