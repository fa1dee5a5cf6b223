include: "workflow/Snakefile"


rule default:
    """The same as `all`. Snakemake takes no default target from an included file."""
    input:
        rules.all.input,
