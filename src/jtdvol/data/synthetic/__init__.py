"""A seeded market with known parameters. It tests the pipeline and proves nothing else."""
