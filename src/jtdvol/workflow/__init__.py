"""The Python behind workflow/Snakefile: paths, targets, stamps and the terminal."""
