"""The check of a retropolation that every run makes."""

from datetime import date

import pytest

from tasks.engine.pinning import pin_inputs
from tasks.evaluate.retropolation import hold_out_checks
from tests import projects
from tests.operating import folder_of, settings_of


def checks_of(project):
    day = date.fromisoformat(projects.TODAY)
    return hold_out_checks(pin_inputs(folder_of(project), settings_of(project), day))


def test_the_starter_hides_the_1990s(stored_starter):
    companies, individuals = checks_of(stored_starter)
    assert (companies.series, companies.first, companies.last) == ("dbst_jp", 1990, 1999)
    mapes = [companies.mape, companies.constant_share_mape, individuals.mape]
    assert mapes == pytest.approx([14.11, 32.17, 8.55], abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize(("first", "hidden"), [(2005, [(2005, 2007)] * 2), (2008, []), (2015, [])])
def test_a_short_split_hides_what_it_can_spare(stored_starter, tmp_path, first, hidden):
    """The seven cantons end with 2021, and the regression needs 14 years."""
    toml = (stored_starter.path / "fiskal.toml").read_text(encoding="utf-8")
    project, rows = projects.empty(tmp_path / "p", toml), projects.starter_rows()
    early = rows["series"].isin(["dbst_np", "dbst_jp"]) & (rows["period"] < str(first))
    rows[~early].to_csv(tmp_path / "figures.csv", index=False)
    project.ingest(tmp_path / "figures.csv")
    assert [(check.first, check.last) for check in checks_of(project)] == hidden
