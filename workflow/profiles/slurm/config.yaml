# snakemake --profile workflow/profiles/slurm --config raw=FOLDER shards=200
# Add your site's needs with --default-resources slurm_account=NAME slurm_partition=NAME.
# The times allow for 500 names over 20 years in 200 shards; docs/performance.md has the costs.
executor: slurm
jobs: 200
latency-wait: 60
# A job that runs out of time starts again from its finished days.
retries: 1
default-resources:
  mem_mb: 1000
  runtime: 30
set-resources:
  ingest: {mem_mb: 8000, runtime: 240}
  fit_weibull: {mem_mb: 1000, runtime: 20}
  fit_vgssd: {mem_mb: 1000, runtime: 30}
  recover: {mem_mb: 1000, runtime: 20}
  reprice: {mem_mb: 1000, runtime: 30}
  regress: {mem_mb: 2000, runtime: 240}
  collect_days: {mem_mb: 2000, runtime: 120}
  collect_surfaces: {mem_mb: 2000, runtime: 120}
  write_tables: {mem_mb: 12000, runtime: 120}
  draw_surfaces: {mem_mb: 12000, runtime: 60}
  draw_diagnostics: {mem_mb: 12000, runtime: 60}
  vary_choices: {mem_mb: 1000, runtime: 120}
  summarise_robustness: {mem_mb: 4000, runtime: 240}
  compare_models: {mem_mb: 2000, runtime: 120}
  summarise_comparison: {mem_mb: 4000, runtime: 60}
  rebuild_paper: {mem_mb: 4000, runtime: 240}
  collect_claims: {mem_mb: 12000, runtime: 60}
