"""`auto` under rules 2 follows the base as the series' `elasticity` says."""

import numpy as np
import pytest
from pytest import approx

from tests import projects

GDP = [3, 1, 4, 2, -2, 5, 3, 1, 2, 4, 0, 6, -3, 2]  # 2014 to 2027


@pytest.mark.parametrize(("value", "lag"), [(1.5, 0), (1, 1), (0.5, 2)])
def test_a_tax_that_has_followed_its_setting_goes_on_so(tmp_path, value, lag):
    toml = '[project]\nrules = 2\n[series.tax]\nbase = "gdp"\n'
    project = projects.empty(tmp_path, f"{toml}elasticity = {{ value = {value}, lag = {lag} }}")
    tax = 100 * np.cumprod(1 + np.roll(GDP, lag) / 100) ** value
    rows = [f"tax,actual,{2014 + i},{tax[i]},mCHF,2026-03-01,o" for i in range(2, 12)]
    for i, growth in enumerate(GDP):
        rows.append(f"gdp,{'actual' if i < 12 else 'forecast'},{2014 + i},{growth},%,2026-03-01,o")
    projects.store(project, "\n".join(rows))
    assert project.forecast(as_of="2026-06-01")["value"][:2].tolist() == approx(tax[12:])
