# snakemake --profile workflow/profiles/slurm --config raw=FOLDER shards=200
# For an account or a partition, copy this folder and add slurm_account or slurm_partition under
# default-resources below. On the command line, --default-resources would replace that whole block.
# The times allow for 500 names over 20 years in 200 shards; docs/performance.md has the costs.
executor: slurm
jobs: 200
latency-wait: 60
# A job that runs out of time starts again from its finished days.
retries: 1
default-resources:
  mem_mb: 1000
  runtime: 30
set-threads:
  ingest: 8
set-resources:
  make_market: {mem_mb: 1000, runtime: 20}
  ingest: {mem_mb: 8000, runtime: 240}
  fit_weibull: {mem_mb: 1000, runtime: 20}
  fit_vgssd: {mem_mb: 1000, runtime: 30}
  recover: {mem_mb: 1000, runtime: 20}
  reprice: {mem_mb: 1000, runtime: 30}
  regress: {mem_mb: 1000, runtime: 120}
  collect_days: {mem_mb: 1000, runtime: 60}
  collect_surfaces: {mem_mb: 1000, runtime: 60}
  write_tables: {mem_mb: 2500, runtime: 60}
  write_periods: {mem_mb: 3500, runtime: 60}
  draw_surfaces: {mem_mb: 2500, runtime: 30}
  draw_diagnostics: {mem_mb: 2500, runtime: 30}
  measure_bias: {mem_mb: 1000, runtime: 10}
  measure_power: {mem_mb: 2500, runtime: 30}
  compile_kernels: {mem_mb: 1000, runtime: 10}
  fit_direct: {mem_mb: 1500, runtime: 240}
  collect_direct: {mem_mb: 2000, runtime: 480}
  vary_direct: {mem_mb: 1500, runtime: 120}
  collect_variants: {mem_mb: 1000, runtime: 60}
  estimate_power: {mem_mb: 2500, runtime: 60}
  carry_forward: {mem_mb: 2000, runtime: 240}
  collect_dynamics: {mem_mb: 2000, runtime: 720}
  write_dynamics: {mem_mb: 2000, runtime: 60}
  score_direct: {mem_mb: 1500, runtime: 20}
  write_direct: {mem_mb: 2500, runtime: 60}
  write_direct_periods: {mem_mb: 3500, runtime: 60}
  vary_choices: {mem_mb: 1500, runtime: 240}
  summarise_robustness: {mem_mb: 2500, runtime: 480}
  sample_liquidity: {mem_mb: 2500, runtime: 60}
  vary_liquidity: {mem_mb: 1500, runtime: 60}
  summarise_liquidity: {mem_mb: 3000, runtime: 120}
  compare_models: {mem_mb: 2000, runtime: 240}
  summarise_comparison: {mem_mb: 2500, runtime: 60}
  rebuild_paper: {mem_mb: 4000, runtime: 240}
  collect_claims: {mem_mb: 2500, runtime: 60}
