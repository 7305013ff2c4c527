"""Any file may be a project's first, with nothing to be measured against."""

import pytest

from tasks.project.settings import Settings
from tasks.validate.vintage import validate_figures
from tests.tasks.validate.samples import figures

SERIES = {"a": {"rate": "rate", "link": [2020]}, "b": {"start": 2020}, "all": {"sum": ["a", "b"]}}
SETTINGS = Settings.model_validate({"project": {"rules": 2}, "series": SERIES})


@pytest.mark.parametrize("series", ["a", "all", "rate"])
@pytest.mark.parametrize(
    ("kind", "period", "value"),
    [
        ("actual", "2024", 0),
        ("actual", "2024-03", 5),
        ("actual", "2024Q1", 0),
        ("budget", "2027", 5),
        ("budget", "2027-03", 5),
        ("decision", "2027", 5),
        ("measure", "2027", -5),
    ],
)
def test_a_single_figure_passes(series, kind, period, value):
    new = figures([period], [value], series=series, kind=kind, vintage="~0")
    assert validate_figures(new, new[:0], SETTINGS).findings == []
