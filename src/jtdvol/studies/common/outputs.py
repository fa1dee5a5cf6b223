"""The files that belong to a run as a whole."""

from jtdvol.io.outputs import Shared, Withheld, data

_COPIES = Withheld("holds copies of the quotes")
_EXAMPLES = Withheld("quotes examples of the rows that were dropped")

REPORT = data(
    "report.html",
    rule="write_report",
    meaning="The abstract and every exhibit, in one file that works offline. It exists only after "
    "a whole run. The shared copy leaves out the single days and whatever else is withheld.",
    sharing=Shared.ALWAYS,
)
MANIFEST = data(
    "manifest.json",
    rule="write_report",
    meaning="The inputs' hashes, the config, the code's hash, the packages' versions, and the "
    "optional targets that are `out_of_date`. It exists only after a whole run. Its "
    "`format_version` is 1.",
    sharing=Shared.ALWAYS,
)
AUDIT_JSON = data(
    "audit.json", rule="ingest", meaning="The audit, for programs.", sharing=_EXAMPLES
)
AUDIT = data(
    "audit.txt",
    rule="ingest",
    meaning="What each input file was taken for, and the rows that were dropped on reading.",
    sharing=_EXAMPLES,
)
DRAWINGS = data(
    "days/",
    rule="",
    meaning="The drawings of `jtdvol day`, which are removed when the run changes.",
    sharing=Withheld("draws the quotes"),
)
LOGS = data(
    "logs/*.log",
    rule="",
    meaning="Each job's log, with the days that it computed and reused, and the traceback of any "
    "unexpected error. The shared copy keeps only the counts.",
    sharing=Shared.ALWAYS,
)
STAMP_LOGS = data("logs/stamps/", rule="", meaning="Internal.", sharing=Withheld("is internal"))
CACHE = data("cache/", rule="", meaning="Internal: each day's results.", sharing=_COPIES)
PARSED = data("parsed/", rule="", meaning="Internal: each input file's rows.", sharing=_COPIES)
WORK = data("work/", rule="", meaning="Internal: what passes between rules.", sharing=_COPIES)
