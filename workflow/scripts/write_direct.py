"""Write the direct fit's tables and figures, and which of the paper's findings survive it."""

from jtdvol.engine.job import job
from jtdvol.io.csvfile import read_csv
from jtdvol.report.style import save_figure
from jtdvol.report.table import save_table
from jtdvol.studies.common.names import DIRECT
from jtdvol.studies.common.shape_notes import labelled, source_line
from jtdvol.studies.common.study import Study
from jtdvol.studies.common.variance_share_exhibits import save_variance_share
from jtdvol.studies.direct import outputs
from jtdvol.studies.direct.assumptions import sampled
from jtdvol.studies.direct.exhibits import ERRORS, direct_measures, fit_table, share_table
from jtdvol.studies.direct.findings import Daily, short_end_means, survivors
from jtdvol.studies.direct.findings_exhibits import short_end_table, survivors_table
from jtdvol.studies.paper import outputs as paper
from jtdvol.studies.paper.checks.attrition import attrition_table
from jtdvol.studies.paper.extensions.headline import headline
from jtdvol.studies.paper.extensions.headline_exhibits import headline_figure, save_numbers
from jtdvol.studies.paper.figures import figure1, figure2, subsets
from jtdvol.studies.paper.tables import regression_tables

with job(snakemake, reads=["p", "cds", "grid", "r2_threshold", "direct", "bootstrap"]) as this:
    config, folder, source = this.config, this.results.folder, this.results.source
    # One method is in memory at a time.
    study = Study.load(this.results, config, paper.DAYS, paper.REGRESSIONS)
    by_paper, paper_days = Daily.of(study), study.days[["ticker", "date", "status", *ERRORS]].copy()
    del study
    study = Study.load(this.results, config, outputs.DAYS, outputs.REGRESSIONS)
    numbered = regression_tables(study, direct=True)
    short_ends = short_end_means(study.for_tables, outputs.SHORT_END.under(folder))
    tables = {
        outputs.TABLE4: numbered["table4"],
        outputs.TABLE5: numbered["table5"],
        outputs.FIT: fit_table(paper_days, study.days),
        outputs.ATTRITION: attrition_table(study),
        outputs.SHORT_END_SLOPES: labelled(short_end_table(short_ends), study),
    }
    surfaces, line = outputs.SURFACES.under(folder), source_line(study)
    groups = subsets(study, surfaces, direct_measures)
    save_figure(figure1(study, groups), outputs.FIGURE1.under(folder), line)
    save_figure(figure2(study, groups), outputs.FIGURE2.under(folder), line)
    means = save_variance_share(
        study, DIRECT, folder, outputs.DAYS, outputs.VARIANCE_SHARE, outputs.VARIANCE_SHARE_FIGURE
    )
    direct, many = Daily.of(study), study.many_names
    del study, paper_days

    estimates = read_csv(folder / outputs.HAZARD_POWER.data_file)
    sample = sampled(outputs.VARIANTS.under(folder), estimates, config)
    found = survivors(config, by_paper, direct, sample, pooled=many)
    tables[outputs.FINDINGS] = survivors_table(found, config.bootstrap)
    curves, level = headline(surfaces, config), config.bootstrap.level
    band = f"a day's {level:.0%} band,\nwith p and recovery fixed"
    save_figure(headline_figure(curves, DIRECT, band), outputs.HEADLINE_FIGURE.under(folder), line)
    save_numbers(curves, outputs.HEADLINE, folder, source)
    share_assumed = direct.shape_assumed.mean() if len(direct.keys) else 0
    tables[outputs.SHARE] = share_table(curves, means, sample, level, share_assumed)
    for output, table in tables.items():
        save_table(table, output, folder, source)
