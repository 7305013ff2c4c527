"""When an adoption is a reason to publish again."""

import pytest

from tasks.engine.lineage import used_figures
from tests.synthetic import actuals, figure, inputs_of, walk

PRINTED = [*actuals("a", walk(1)), figure("a", 2027, 2500, "budget", "2026-08-20")]
DRAFT = figure("a", 2027, 2400, "draft", "2026-05-15")


@pytest.mark.parametrize("rules", [1, 2])
@pytest.mark.parametrize(
    ("method", "more", "moves"),
    [("rhw", [], False), ("auto", [], True), ("official+rw", [], True), ("auto", [DRAFT], False)],
)
def test_an_adoption_counts_only_where_it_bars_a_member(rules, method, more, moves):
    toml = f'[project]\nrules = {rules}\n[series.a]\nmethod = "{method}"\n[series.all]\nsum = "a"'
    before, after = (
        used_figures(inputs_of(PRINTED + more, toml, adopted=years)) for years in ((), [2027])
    )
    assert (before.digest != after.digest) == moves == bool(after.barred)
