"""Read and write whole files, and declare a run's outputs. This package contains no finance."""
