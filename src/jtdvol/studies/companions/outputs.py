"""What the target `papers` writes."""

from jtdvol.io.outputs import Shared, Withheld, data, table

PAPERS = ("carr-linetsky", "hurd-yi", "bayraktar", "zhou")
_CLAIM = {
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
    columns=_CLAIM,
)
VERDICTS = table(
    "papers/verdicts",
    rule="collect_claims",
    meaning="Each paper's published numbers, counted by verdict.",
    sharing=Shared.ALWAYS,
    key=("paper",),
    columns={
        "paper": _CLAIM["paper"],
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
    columns=_CLAIM,
)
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
