"""Real data that lies beside the checkout and may not be copied into it."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"
STARTER = Path(__file__).resolve().parents[1] / "fiskal" / "starter" / "figures"


def shared(relative):
    """The path of a data file, or skip the test where the folder is absent."""
    if not SHARED.is_dir():
        pytest.skip("needs the real data in ../shared/data")
    return SHARED / relative
