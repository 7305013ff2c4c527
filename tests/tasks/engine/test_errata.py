"""The two faults of the office's figures that are mended under all rules, and whom they touch."""

from types import SimpleNamespace

import pytest
from pytest import approx

from tasks.release.errata import ERRATA
from tests.synthetic import actuals, figure, forecast_of, inputs_of

FLAT = [*actuals("a", [1000] * 12), *actuals("b", [1000] * 12)]
TOML = '[project]\nrules = {}\n[series."?"]\nmethod = ["official", "rw"]'


def touched(erratum, inputs):
    touches = next(each.touches for each in ERRATA if each.name == erratum)
    return set(touches(SimpleNamespace(inputs=inputs)))


@pytest.mark.parametrize("rules", [1, 2])
@pytest.mark.parametrize("kind", ["draft", "budget", "decision"])
def test_a_level_that_is_sent_again_keeps_its_day(rules, kind):
    name = "Vote" if kind == "decision" else ""
    days = ("2026-05-01", "2026-07-01")
    rows = [figure(tax, 2027, 1000, kind, day, name=name) for tax in "ab" for day in days]
    rows += [*FLAT, figure("a", 2027, -100, "measure", "2026-06-01", name="Cut")]
    table, _ = forecast_of(rows, TOML.format(rules))
    assert table.loc[("a", 2027), "value"] == approx(900)
    assert touched("level_sent_again", inputs_of(rows, TOML.format(rules))) == {"a"}


@pytest.mark.parametrize("rules", [1, 2])
def test_our_own_printed_budget_contains_its_judgement(rules):
    rows = [*FLAT, figure("a", 2026, 100, "judgement", "2025-05-01", name="Why")]
    for tax in "ab":
        rows += [figure(tax, 2026, 1100, "budget", "2025-08-20"), figure(tax, 2027, 1000, "draft")]
    table, _ = forecast_of(rows, TOML.format(rules), adopted=[2026])
    assert table.xs(2026, level="period")["value"].tolist() == approx([1100, 1100])
    inputs = inputs_of(rows, TOML.format(rules), adopted=[2026])
    assert touched("judgement_in_printed_budget", inputs) == {"a"}
