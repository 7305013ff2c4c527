"""A project and a bundle of fiskal 1.0.0, as made_by_1_0_0.py describes them."""

import pytest

from tests.compatibility.stored import HERE, restored
from tests.projects import publish

pytestmark = pytest.mark.slow

DAY = "2026-12-23"  # on which they were made


@pytest.fixture
def rich(tmp_path):
    return restored("1.0.0/rich.zip", tmp_path)


def test_the_upgrade_alone_gives_no_release(rich):
    assert publish(rich, DAY) is None


def test_its_bundle_shows_a_draft_as_it_stands_in_its_cell(command):
    status, text, _ = command("explain", HERE / "1.0.0" / "rich-bundle.zip", "total", "--full")
    assert status == 0
    assert "without the record of adoptions" in text
    assert "income draft 2027 = 895.9 mCHF, line 9" in text
    assert (
        "official 2027: 895.9, draft of 2026-05-01 by Office; "
        "the later measure Child deduction -15.000; so it enters as 880.9"
    ) in text
