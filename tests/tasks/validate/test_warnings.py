"""What is worth a warning, what is not, and how it is said."""

import re

import numpy as np
import pandas as pd
import pytest

from tasks.project.checks import Check
from tasks.project.settings import Settings
from tasks.validate.finding import acknowledged, warning_lines
from tasks.validate.questions import CHECKS, Answer, Question
from tasks.words.language import ENGLISH, Words, texts_of
from tasks.words.messages import translated
from tests import projects
from tests.shared_data import shared
from tests.tasks.validate.samples import figures, months, raised, receipts, refused, warnings, years

STEADY = [100, 103, 105, 110, 112, 117, 119, 124]


def real(file):
    table = pd.read_csv(shared(file), dtype={"period": str}).query("kind == 'actual'")
    return figures(table["period"], table["value"], series=table["series"].to_numpy())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "start"),
    [("ie/monthly.csv", 1), ("za/monthly.csv", 4), ("us/states-quarterly.csv", 7)],
)
def test_real_receipts_go_in_as_they_are(file, start):
    found = raised(real(file), project={"fiscal_year_start": start})
    assert len(found) <= 5
    assert {check for check, _ in found} <= {"jump"}
    assert not refused(real(file))


def test_the_real_slips_are_refused():
    assert refused(real("ie/customs-with-slips.csv")) == [f"1998-0{n}" for n in range(1, 5)]


@pytest.mark.parametrize("file", ["oecd/taxes.csv", "us/actuals.csv", "za/annual.csv"])
def test_no_real_last_year_is_doubted(file):
    assert "last_year" not in dict(raised(real(file)))


def test_refunds_due_dates_and_zeros_are_no_news():
    values = receipts(0)
    values[:, 3] *= np.resize([-0.3, 0.2, 0.01], 8)
    values[:, 7] *= np.resize([0, 0.2], 8)
    assert not raised(months(values))


@pytest.mark.slow
def test_a_slip_in_months_is_caught_in_either_direction():
    values = receipts(1)
    large, small = values.copy(), values.copy()
    large[4, 1] *= 1000
    small[4, 2] /= 1000
    assert refused(months(large)) == ["2022-02"]
    assert raised(months(small)) == [("jump", "2022-03")]
    whole = months(values)
    assert refused(whole[-1:].assign(value=values[-1, -1] / 1000), whole[:-1]) == ["2025-12"]


@pytest.mark.parametrize("share", [0, -0.2, 0.3, 0.5, 2])
def test_a_last_year_that_breaks_with_the_past(share):
    check = "jump" if share == -0.2 else "last_year"
    assert raised(years([*STEADY, 124 * share])) == [(check, "2025")]


def test_a_last_year_that_has_its_reason():
    halved = years([*STEADY, 62])
    assert not raised(halved, years([-60], kind="measure", name="Reform"))
    assert not raised(years([100, 60, 110, 70, 130, 80, 124, 62]))
    assert not raised(years([*STEADY, 0, 0]))
    assert not raised(years([0, 0, 0, 40]))


@pytest.mark.parametrize("count", [1, 3, 11])
def test_months_that_are_not_yet_booked(count):
    values = receipts(2).ravel()
    values[-count:] = 0
    assert "unbooked" in dict(raised(months(values)))


def test_zeros_at_the_end_of_a_tax_that_is_due_twice():
    assert not raised(months(receipts(3) * np.isin(np.arange(12), [3, 9])))


@pytest.mark.parametrize("since", [0, 7])
def test_running_totals_name_the_option(since):
    values = receipts(4)
    values[since:] = values[since:].cumsum(axis=1)
    assert "--cumulative" in {f.check: f.text for f in warnings(months(values))}["cumulative"]


def test_a_few_rising_months_of_a_tax_that_has_grown():
    values = receipts(5)
    values[3:] *= 3
    values[4, :4] = values[4].mean() * np.array([0.3, 0.6, 1, 1.9])
    assert "cumulative" not in dict(raised(months(values.ravel()[:52])))


@pytest.mark.slow
def test_many_short_accounts_with_gaps_and_refunds_go_in():
    random = np.random.default_rng(5)
    shape = (400, 8)
    values = random.lognormal(3, 2, (400, 1)) * np.exp(
        0.6 * random.standard_t(3, shape).clip(-9, 9)
    )
    values *= random.choice([1, -0.1, 0, np.nan], shape, p=[0.65, 0.05, 0.05, 0.25])
    names = np.repeat([f"account{n}" for n in range(400)], 8)
    table = figures(np.tile(range(2018, 2026), 400), values.ravel(), series=names)
    assert not refused(table)
    found = [(warning.check, warning.series) for warning in warnings(table)]
    assert len(found) == len(set(found)) > 0


def two_publishers(factor, source="Statistics"):
    """The second has every year, but only its newest counts."""
    theirs = years(np.array([*STEADY, 127]) * factor, source=source, vintage="w")
    return years(STEADY, last=2024), theirs


@pytest.mark.parametrize(
    ("figures", "rules", "keys", "warned"),
    [
        (two_publishers(1.06), 2, {}, True),
        (two_publishers(0.98), 2, {}, True),
        (two_publishers(1.005), 2, {}, False),
        (two_publishers(1.06), 1, {}, False),
        (two_publishers(1.06, "accounts.xlsx"), 2, {}, False),
        (two_publishers(1.06), 2, {"link": [2025]}, False),
        (two_publishers(1.06), 2, {"link": [2022]}, True),
        (two_publishers(1.06), 2, {"sources": ["Statistics"]}, False),
    ],
)
def test_a_change_of_publisher_is_not_taken_for_growth(figures, rules, keys, warned):
    series = {"tax": {"sources": ["Office"]} | keys}
    found = raised(*figures, project={"rules": rules}, series=series)
    assert found == [("splice", "2025")] * warned


def test_a_change_of_the_rate_explains_a_step():
    rate = years([100] * 8 + [50], series="rate", unit="%")
    assert not raised(years([*STEADY, 62]), rate, series={"tax": {"rate": "rate"}})


def test_a_group_is_acknowledged_by_its_span_and_a_later_period_is_not():
    gaps = years([1, np.nan, 1, np.nan, 1, 1, 1])
    (found,) = warnings(gaps)
    given = {
        "acknowledge": [{"check": "gap", "series": "tax", "periods": found.period, "reason": "R"}]
    }
    known = Settings.model_validate(given).acknowledge
    again = warnings(gaps[gaps["period"] != "2024"], **given)
    assert [(f.period, acknowledged(f, known)) for f in again] == [
        ("2020..2022", "R"),
        ("2024", ""),
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("values", "check"),
    [
        (years([95, 98, *STEADY, 62]), "last_year"),
        (months([*receipts(6).ravel(), 0, 0]), "unbooked"),
    ],
)
def test_such_a_warning_makes_the_release_provisional(tmp_path, values, check):
    project = projects.empty(tmp_path, '[project]\nlanguage = "de"\n[series.tax]\nmethod = "rw"')
    header = ["series", "period", "value", "published"]
    projects.store(
        project, values[header].to_csv(index=False, header=False), header=",".join(header) + "\n"
    )
    notices = projects.contents(project, "2026-06-01").notices
    assert check in [notice.values.get("check") for notice in notices if notice.provisional]


@pytest.fixture(scope="module")
def one_of_each():
    odd, padded = receipts(7), receipts(7)
    odd[3, 0], padded[-1, -2:] = 400, 0
    later = {"published": "2026-04-01", "vintage": "w"}
    return warnings(
        years([1, np.nan, 1, np.nan, np.nan, 1], series="gaps"),
        years([1, np.nan, 1], series="gap"),
        years([10, 11, 90, 91], series="jumps"),
        years([*STEADY, 62], series="halved"),
        *(months(values, series=name) for name, values in (("odd", odd), ("padded", padded))),
        months(receipts(7).cumsum(axis=1), series="running"),
        *(
            years([value], series=name)
            for name, value in (("a", 1), ("b", 0), ("all", 9), ("c", 1))
        ),
        *(years([2], series=name, **later) for name in ("a", "b")),
        years([3], series="c", vintage="w"),
        *two_publishers(1.06),
        project={"rules": 2},
        series={"a": {}, "b": {}, "all": {"sum": ["a", "b"]}, "tax": {"sources": ["Office"]}},
    )


def open_question(code):
    values = dict.fromkeys(re.findall(r"{(\w+)}", texts_of("en")[f"message.doubt_{code}"]), "x")
    return Question(code, values, ("line 2",), (Answer({"add": True}),)).warning("f.csv", "a")


@pytest.mark.parametrize("language", ["de", "fr", "it"])
def test_every_warning_is_translated(one_of_each, language):
    findings = [*one_of_each, *map(open_question, CHECKS)]
    assert {finding.check for finding in findings} == set(Check.__args__)
    words = Words(language)
    for finding, line in zip(findings, warning_lines(findings, words, 99), strict=True):
        assert translated(words, finding.text) in line
        assert finding.text not in line
        assert not {"is", "has", "the", "line", "Likewise:", "Warning"} & set(line.split())


def test_the_terminal_counts_the_warnings_that_it_leaves_out(one_of_each):
    lines = warning_lines(one_of_each[:3], ENGLISH, 2)
    assert lines[0].startswith(f"Warning ({one_of_each[0].check}), line 2: ")
    assert lines[2:] == ["`fiskal vintages` lists 1 more warning."]
