from pathlib import Path

from jtdvol.studies.companions import bayraktar
from jtdvol.studies.companions.bayraktar_outputs import FILES
from jtdvol.studies.companions.paper_folder import captions
from jtdvol.studies.companions.sample import Sample


def test_every_figure_and_claim_is_made_without_a_sample(tmp_path):
    claims = bayraktar.build(tmp_path, Sample([], "No data."))
    for suffix in "pdf", "png":
        assert {path.stem for path in tmp_path.glob(f"*.{suffix}")} == set(captions(FILES))
    computed = [claim for claim in claims if claim.verdict != "not computable"]
    assert [(c.published, c.computed, c.verdict) for c in computed] == [(726, 736, "differs")]
    assert [claim.tolerance for claim in claims] == [5e-5, 5e-6, 0, 0]
    assert {path.name for path in tmp_path.iterdir()} == {
        Path(name).name for output in FILES for name in output.files
    }
