"""The days of entry, the way from a figure to the releases, and what changed by name."""

import duckdb
import pytest

import fiskal
from tests.compatibility.stored import restored


def test_show_gives_the_figures_as_they_were_recorded(office, command):
    with duckdb.connect(office.path / "warehouse.duckdb") as connection:
        connection.execute(
            """UPDATE ingests SET received = CASE
                   WHEN user_name = 'dora' THEN TIMESTAMP '2026-10-01 23:59:59.9'
                   WHEN file_name = 'revision.csv' THEN TIMESTAMP '2026-10-02 00:00:00'
                   ELSE TIMESTAMP '2026-05-01' END;
               UPDATE withdrawals SET withdrawn = '2026-10-03 12:00'"""
        )

    def known(day, **options):
        table = office.show(recorded=day, **options)
        return table.loc[table["period"] >= "2025", "value"].tolist()

    assert known("2026-04-30") == []
    assert known("2026-06-30") == [146, 1101, 1170]  # the judgement is dated in May
    assert known("2026-10-01") == [146, -4, 1101, 1170]
    assert known("2026-10-02") == [146, -4, 1125, 1170]
    assert known("2026-10-02", as_of="2026-05-01", series="tax") == [1101, 1170]
    assert known("2026-10-03") == [146, 1125, 1170]
    assert "--recorded: June is not" in command("show", "--recorded", "June", "-p", office.path)[2]


@pytest.mark.slow
def test_explain_gives_the_day_of_entry_and_the_user(shared_office, command, tmp_path):
    day = f"{shared_office.log()['time'][4]:%Y-%m-%d}"
    shared_office.verify("2027-v1", bundle=tmp_path / "audit.zip")
    for release in ("2027-v1", tmp_path / "audit.zip"):
        text = command("explain", release, "fee", "-p", shared_office.path)[1]
        assert f"A payer leaves; entered on {day} by dora" in text
        assert f"dated 2026-05-02, entered on {day} by dora" in text


def test_impact_leads_from_each_version_to_the_published_numbers(shared_office):
    table = shared_office.impact("tax", 2025)
    assert table[["value", "release", "forecast_series"]].to_numpy().tolist() == [
        [1101, "2027-v1", "tax"],
        [1101, "2027-v1", "total"],
        [1125, "2027-v2", "tax"],  # stored in thousands
        [1125, "2027-v2", "total"],
    ]
    assert table["forecast"][3] == shared_office.explain("2027-v2", "total").attrs["tree"]["value"]
    judgement = shared_office.impact("fee", "2027")
    assert (set(judgement["release"]), judgement["withdrawn"].all()) == ({"2027-v1"}, True)


@pytest.mark.slow
def test_impact_lists_a_version_that_no_release_used(office):
    office.set("tax", 2028, 5, kind="measure", reason="Later")
    assert office.impact("tax", 2028)[["value", "release"]].to_numpy().tolist() == [[5, ""]]
    for series, message in (("taxes", "Did you mean tax"), ("tax", "in 2010–2025, 2027–2028")):
        with pytest.raises(fiskal.UsageError, match=message):
            office.impact(series, 1999)


@pytest.mark.slow
def test_diff_names_the_setting_and_the_withdrawal(shared_office, command):
    settings = shared_office.diff("2027-v1", "2027-v2", table="settings")
    assert settings.to_numpy().tolist() == [["series.tax.rhw.lambda1", "0.3", "0.9"]]
    for pair, form in ((("2027-v1", "2027-v2"), "table"), (("2027-v2", "2027-v1"), "csv")):
        text = "".join(command("diff", *pair, "-p", shared_office.path, "--format", form)[1:])
        assert "series.tax.rhw.lambda1: 0." in text
        assert "withdrawn by carl" in text and "The payer stays" in text


@pytest.mark.slow
def test_an_erratum_shows_wherever_its_release_does(tmp_path, command):
    project = restored("1.0.0/errata.zip", tmp_path)
    verified = project.verify()
    touched = verified[verified["check"] == "erratum"]
    errata = project.releases().set_index("release")["errata"]
    assert set(errata[errata != ""].index) == set(touched["release"]) != set()
    release = errata[errata.str.contains("adoption_before_its_day")].index[0]
    for words in (["releases"], ["status"], ["explain", release, "printed"]):
        assert "adoption_before_its_day" in command(*words, "-p", project.path)[1], words
