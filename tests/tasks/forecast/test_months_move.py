"""Under rules 2 the months of the running year move it, the next year and the office's figure."""

import numpy as np
import pytest

from tests.synthetic import actuals, figure, forecast_of, walk
from tests.tasks.forecast.receipts import budget, of_year, receipts, scaled

TOML = "[project]\nrules = 2\n[series.vat]"
MONTHS = receipts("vat", "2008-01", "2026-09")
DRAFT = [figure("vat", 2026 + i, 1220 + 36 * i, "draft", "2026-01-20") for i in range(2)]


def years(rows, as_of="2026-10-10"):
    return forecast_of(rows, TOML, as_of=as_of)[0].loc["vat"]


def long_history(values=None):
    """Thirty annual actuals, of which only the last three have their months."""
    late = [of_year(MONTHS, year).sum() for year in (2023, 2024, 2025)]
    early = walk(3, 27) if values is None else values
    annual = actuals("vat", [*(early * late[0] / 1.03 / early[-1]), *late])
    return annual, [row for row in MONTHS if row["period"] >= "2023"]


@pytest.mark.parametrize(
    "official", [[], [budget("vat", 1220)], DRAFT], ids=["none", "budget", "draft"]
)
@pytest.mark.parametrize("long", [False, True], ids=["months", "long years"])
def test_a_tenth_less_in_nine_months_lowers_both_years(official, long):
    annual, months = long_history() if long else ([], MONTHS)
    usual, weak = (years([*annual, *official, *scaled(months, f)])["value"] for f in (1, 0.9))
    change = weak / usual - 1
    assert -0.11 < change[2026] < -0.07  # the nine months alone are 7.1% of the year
    assert -0.15 < change[2027] < -0.03  # the level, and some of the growth


@pytest.mark.slow
@pytest.mark.parametrize(
    "official", [[], [budget("vat", 1220)], DRAFT], ids=["none", "budget", "draft"]
)
def test_the_range_narrows_as_months_come_in(official):
    days = ("2026-02-10", "2026-06-10", "2026-10-10")
    lines = [years([*MONTHS, *official], day).loc[2026] for day in days]
    first, second, third = (line["upper80"] - line["lower80"] for line in lines)
    assert first > second > third > 0


def test_the_years_before_the_months_are_used():
    growing, flat = (long_history(rate ** np.arange(27)) for rate in (1.07, 1))
    growing, flat = (years([*annual, *months])["value"] for annual, months in (growing, flat))
    assert growing[2029] > 1.02 * flat[2029]
