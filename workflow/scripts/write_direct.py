"""Write the direct fit's tables and figures, and which of the paper's findings survive it."""

from jtdvol.analysis.assumptions import sampled
from jtdvol.analysis.headline import headline
from jtdvol.analysis.one_day import DIRECT
from jtdvol.analysis.study import Study
from jtdvol.analysis.survivors import Daily, short_end_means, survivors
from jtdvol.csvfile import read_csv
from jtdvol.engine.job import job
from jtdvol.exhibits.assumed_shape import labelled, source_line
from jtdvol.exhibits.attrition import attrition_table
from jtdvol.exhibits.direct import ERRORS, fit_table
from jtdvol.exhibits.headline import save_headline, share_table
from jtdvol.exhibits.paper_tables import regression_tables
from jtdvol.exhibits.style import save_figure
from jtdvol.exhibits.surface_figures import direct_measures, figure1, figure2, subsets
from jtdvol.exhibits.survivors import short_end_table, survivors_table
from jtdvol.exhibits.table import save_table

with job(snakemake, reads=["p", "cds", "grid", "r2_threshold", "direct", "bootstrap"]) as this:
    config, folder = this.config, this.results.folder / "direct"
    # One method is in memory at a time.
    study = Study.load(this.results, config)
    paper, paper_days = Daily.of(study), study.days[["status", *ERRORS]].copy()
    del study
    study = Study.load(this.results, config, "direct")
    tables = regression_tables(study, direct=True) | {
        "fit": fit_table(paper_days, study.days),
        "attrition": attrition_table(study),
        "short_end_slopes": labelled(
            short_end_table(short_end_means(study.for_tables, folder / "short_end.csv")), study
        ),
    }
    groups = subsets(study, folder / "surfaces.parquet", direct_measures)
    save_figure(figure1(study, groups), folder / "figure1", line := source_line(study))
    save_figure(figure2(study, groups), folder / "figure2", line)
    direct, many = Daily.of(study), study.many_names
    del study, paper_days
    sample = sampled(
        folder / "variants.csv", read_csv(folder.parent / "dynamics" / "power.csv"), config
    )
    found = survivors(config, paper, direct, sample, pooled=many)
    tables["findings"] = survivors_table(found, config.bootstrap)
    curves, level = headline(folder / "surfaces.parquet", config), config.bootstrap.level
    band = f"a day's {level:.0%} band,\nwith p and recovery fixed"
    save_headline(curves, folder / "headline", this.results.source, DIRECT, band, line)
    tables["share"] = share_table(
        curves, sample, level, direct.shape_assumed.mean() if len(direct.keys) else 0
    )
    for name, table in tables.items():
        save_table(table, folder / name, this.results.source)
