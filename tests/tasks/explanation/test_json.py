"""The typed explanation and the manifest's JSON say the same."""

import json
import zipfile
from datetime import date

import numpy as np
import pytest

from tasks.explanation import Explanation, Member, UnusedFigure
from tests.compatibility.stored import HERE


def stored_explanations(archive):
    with zipfile.ZipFile(HERE / archive) as files:
        manifests = [name for name in files.namelist() if name.endswith("manifest.json")]
        return [s for name in manifests for s in json.loads(files.read(name))["series"].values()]


def test_what_1_1_0_stored_is_read_and_written_back_unchanged():
    stored = stored_explanations("1.1.0/rich.zip")
    explanations = [Explanation.from_json(series) for series in stored]
    assert [explanation.to_json() for explanation in explanations] == stored
    decision = next(d for explanation in explanations for d in explanation.decisions)
    assert isinstance(decision.published, date)


@pytest.mark.parametrize("archive", ["format-1.zip", "1.0.0/rich.zip", "1.0.0/errata.zip"])
def test_what_1_0_0_stored_is_kept_and_the_rest_is_empty(archive):
    for stored in stored_explanations(archive):
        assert Explanation.from_json(stored).to_json() == Explanation().to_json() | stored


def test_numpy_numbers_become_json_and_an_optional_field_appears_only_with_a_value():
    explanation = Explanation(
        members=[Member(member="ar2", weight=np.float64(1), details={"root": np.nan})],
        unused=[
            UnusedFigure(period="2027", kind="plan", why="round"),
            UnusedFigure(period="2027", kind="budget", why="other", instead="draft"),
        ],
    )
    stored = json.loads(json.dumps(explanation.to_json(), allow_nan=False))
    assert stored["members"][0]["details"] == {"root": None}
    assert ["instead" in figure for figure in stored["unused"]] == [False, True]
