"""`auto` under rules 2 follows the base as the series' `elasticity` says."""

import numpy as np
import pytest
from pytest import approx

from tests import projects

pytestmark = pytest.mark.slow

GDP = [3, 1, 4, 2, -2, 5, 3, 1, 2, 4, 0, 6, -3, 2]  # 2014 to 2027


@pytest.mark.parametrize(
    ("setting", "value", "lag", "said"),
    [
        ("value = 1.5", 1.5, 0, "with GDP at an elasticity of 1.5"),
        ("lag = 1", 1, 1, "with GDP, with a lag of one year"),
        ("estimate = true, lag = 2", 0.5, 2, "elasticity of 0.5, with a lag of 2 years"),
    ],
)
def test_a_tax_that_has_followed_its_setting_goes_on_so(tmp_path, setting, value, lag, said):
    toml = '[project]\nrules = 2\n[series.tax]\nbase = "gdp"\n'
    project = projects.empty(tmp_path, f"{toml}elasticity = {{ {setting} }}")
    tax = 100 * np.cumprod(1 + np.roll(GDP, lag) / 100) ** value
    rows = [f"tax,actual,{2014 + i},{tax[i]},mCHF,2026-03-01,o" for i in range(2, 12)]
    for i, growth in enumerate(GDP):
        rows.append(f"gdp,{'actual' if i < 12 else 'forecast'},{2014 + i},{growth},%,2026-03-01,o")
    projects.store(project, "\n".join(rows))
    table = project.forecast(as_of="2026-06-01")
    assert table["value"][:2].tolist() == approx(tax[12:])
    assert table.attrs["reasons"][0].endswith(f"{said} (actual {tax[11]:.1f}).")
