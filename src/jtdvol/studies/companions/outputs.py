"""What the target `papers` writes."""

from jtdvol.io.outputs import Shared, Withheld, data, table
from jtdvol.studies.companions import (
    bayraktar_outputs,
    carr_linetsky_outputs,
    hurd_yi_outputs,
    zhou_outputs,
)

FILES_BY_PAPER = {
    "carr-linetsky": carr_linetsky_outputs.FILES,
    "hurd-yi": hurd_yi_outputs.FILES,
    "bayraktar": bayraktar_outputs.FILES,
    "zhou": zhou_outputs.FILES,
}
PAPERS = tuple(FILES_BY_PAPER)
_CLAIM_COLUMNS = {
    "paper": "The paper that prints the number.",
    "exhibit": "Its table or figure.",
    "item": "The number's place in that exhibit.",
    "published": "The paper's number.",
    "computed": "Our number.",
    "tolerance": "The largest difference that counts as reproduced.",
    "verdict": "One of [the four verdicts](compare.md#published-numbers).",
    "note": "What is known of a difference, or why the number is not graded.",
}

CLAIMS = data(
    "papers/claims.csv",
    rule="collect_claims",
    meaning="Every published number that is a result, beside ours.",
    sharing=Shared.ALWAYS,
    key=("paper", "exhibit", "item"),
    columns=_CLAIM_COLUMNS,
)
VERDICTS = table(
    "papers/verdicts",
    rule="collect_claims",
    meaning="Each paper's published numbers, counted by verdict.",
    sharing=Shared.ALWAYS,
    key=("paper",),
    columns={
        "paper": _CLAIM_COLUMNS["paper"],
        "reproduced": "The numbers that ours match within the tolerance.",
        "differs": "The numbers that ours do not match.",
        "not graded": "The numbers for which a match would prove nothing.",
        "not computable": "The numbers whose inputs are not printed, or need more days.",
    },
)
DIFFERENCES = table(
    "papers/differences",
    rule="collect_claims",
    meaning="The rows of `papers/claims.csv` whose verdict is `differs`.",
    sharing=Shared.ALWAYS,
    key=CLAIMS.key,
    columns=_CLAIM_COLUMNS,
)
# The catalogue collects outputs from a tuple, but not from a dictionary.
PAPER_FILES = tuple(output for files in FILES_BY_PAPER.values() for output in files)
PARTS_OF_CLAIMS = data(
    "papers/*/claims.csv",
    rule="",
    meaning="One paper's rows of `papers/claims.csv`.",
    sharing=Withheld("is part of papers/claims.csv"),
)
CAPTIONS = data(
    "papers/*/captions.json", rule="", meaning="Internal.", sharing=Withheld("is internal")
)
TIMESTAMPS = data(
    "papers/*/.snakemake_timestamp", rule="", meaning="Internal.", sharing=Withheld("is internal")
)
