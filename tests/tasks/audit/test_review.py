"""Each cause of a miss against a size that is worked out by hand."""

import json
import re
from datetime import date

import pytest

from tasks.errors import DataError, UsageError
from tasks.release.review import CAUSES, VOTE, review_of
from tasks.words.language import texts_of
from tests import projects
from tests.compatibility.stored import restored
from tests.synthetic import actuals, figure, forecast_of, walk
from tests.tasks.audit.sides import GDP, RATE, TAX, later, named, settings_of, side, versions_of

SPRING = "2028-03-31"
RW, BY_GDP = 'method = "rw"', 'method = "elasticity"\nbase = "gdp"'


def since(series, period, value, kind="actual", **more):
    return figure(series, period, value, kind, SPRING, **more)


def reviewed(tables, rows, news, now=None, asked=(), rules=2):
    release = side("2027-v1", rows, tables, rules)
    settings = settings_of(rows + news, now or tables, rules)
    return review_of(release, versions_of(rows + news), settings, date(2028, 4, 1), asked)


def causes(review, series="tax", period="2027"):
    table = review.causes
    own = table[(table["series"] == series) & (table["period"] == period)]
    assert list(own["cause"]) == list(CAUSES)
    return pytest.approx({c: a for c, a in zip(own["cause"], own["amount"], strict=True) if a})


@pytest.mark.parametrize("rules", [1, 2])
@pytest.mark.parametrize(
    ("keys", "then", "news", "expected"),
    [
        (RW, [], [], {"rest": 100}),
        (RW, [], [since("tax", 2025, 1030)], {"starting point": 30, "rest": 70}),
        (RW, [], [since("tax", 2027, -25, "measure", name="cut")], {"policy": -25, "rest": 125}),
        (f'{RW}\nrate = "fuss"', [], [since("fuss", 2027, 110, unit="%")], {"policy": 100}),
        (RW, [named("judgement", 40)], [], {"judgement": -40, "rest": 100}),
        (RW, [named("decision", 950)], [], {"decision": 50, "rest": 100}),
        (RW, [], [since("tax", 2027, 40, "judgement", name="too late")], {"rest": 100}),
        (
            BY_GDP,
            [],
            [since("gdp", 2026, 0, unit="%"), since("gdp", 2027, 10, unit="%")],
            {"economy": 1100 - 1040.4},
        ),
        # A draft follows the economy and the law, but not a revision.
        (
            'method = "official"\nbase = "gdp"',
            [later("tax", 2027, 1020, "draft")],
            [
                since("gdp", 2027, 5, unit="%"),
                since("tax", 2025, 900),
                since("tax", 2027, 7, "measure", name="law"),
            ],
            {"economy": 30, "policy": 7, "rest": 43},
        ),
    ],
)
def test_each_cause_has_its_known_size(keys, then, news, expected, rules):
    news = [*news, since("tax", 2027, 1100)]
    review = reviewed(f"[series.tax]\n{keys}", TAX + GDP + RATE + then, news, rules=rules)
    assert causes(review) == expected


def test_all_causes_in_their_order_and_in_a_weighted_sum():
    tables = f"""[series.tax]\n{BY_GDP}\nrate = "fuss"\n[series.fee]\n{RW}
        [series.net]\nsum = {{ tax = 0.5, fee = -1 }}"""
    rows = [
        *TAX,
        *GDP,
        *RATE,
        *actuals("fee", [50] * 20),
        named("judgement", 20),
        named("decision", 44, "fee"),
    ]
    news = [
        since("tax", 2025, 1100),
        since("gdp", 2027, 0, unit="%"),
        since("fuss", 2027, 90, unit="%"),
    ]
    review = reviewed(tables, rows, [*news, since("tax", 2027, 1000), since("fee", 2027, 53)])
    tax = {
        "starting point": 104.04,
        "economy": -22.44,
        "policy": -112.2,
        "judgement": -20,
        "rest": -9.8,
    }
    assert causes(review) == tax
    halves = {cause: amount / 2 for cause, amount in tax.items()}
    assert causes(review, "net") == halves | {"decision": -6, "rest": -4.9 - 3}


@pytest.mark.parametrize("rules", [1, 2])
def test_a_base_in_other_prices_is_neither_starting_point_nor_economy(rules):
    levels = [100 * 1.02**i for i in range(25)]
    rows = [*TAX, *actuals("gdp", levels[:20], unit="index")]
    rows += [
        figure("gdp", 2026 + i, v, "forecast", unit="index") for i, v in enumerate(levels[20:])
    ]
    news = actuals("gdp", [1.05 * v for v in levels[:22]], 2027, unit="index", published=SPRING)
    review = reviewed(
        f"[series.tax]\n{BY_GDP}", rows, [*news, since("tax", 2027, 1050)], rules=rules
    )
    assert causes(review) == {"rest": 9.6}


def test_a_driver_counts_as_it_would_in_a_scenario():
    rows = [*actuals("tax", walk(1)), *actuals("wages", walk(2) / 500, unit="%")]
    rows += [figure("wages", year, 2, "forecast", unit="%") for year in range(2026, 2031)]
    tables = '[series.tax]\nmethod = "var"\ndrivers = ["wages"]\n'
    toml = f"[project]\nrules = 2\n{tables}[scenario.s]\nset = {{ wages = {{ 2026 = 6 }} }}"
    plain, supposed = (
        forecast_of(rows, toml, s)[0].at[("tax", 2027), "value"] for s in (None, "s")
    )
    review = reviewed(
        tables, rows, [since("wages", 2026, 6, unit="%"), since("tax", 2027, supposed)]
    )
    assert causes(review) == {"economy": supposed - plain}
    assert [n.text for n in review.notices] == [
        "tax: wages has no actual for 2027 yet, so that part of the economy is in the rest."
    ]


def test_a_break_that_was_linked_since_belongs_to_the_starting_point():
    tables, news = f"[series.tax]\n{RW}\n", [since("tax", 2026, 1010), since("tax", 2027, 1320)]
    review = reviewed(tables, TAX, news, now=tables + "link = { 2027 = 1.3 }")
    assert causes(review) == {"starting point": 300, "rest": 20}
    assert causes(review, period="2026") == {"rest": 10}


def test_an_optional_measure_that_became_law_is_policy():
    tables, rows = f"[series.tax]\n{RW}", [*TAX, named("measure", 60)]
    review = reviewed(
        f'optional_measures = ["reason"]\n{tables}', rows, [since("tax", 2027, 1060)], tables
    )
    assert causes(review) == {"policy": 60}


def test_months_count_once_their_year_is_whole():
    def months(year, last=12, **more):
        return [
            figure("tax", f"{year}-{m:02}", 10 + (year > 2025), **more) for m in range(1, last + 1)
        ]

    rows = [row for year in range(2020, 2026) for row in months(year)]
    news = months(2026, published=SPRING) + months(2027, 11, published=SPRING)
    review = reviewed(f"[series.tax]\n{RW}", rows, news)
    assert (set(review.rows["period"]), causes(review, period="2026")) == ({"2026"}, {"rest": 12})


def test_the_range_is_the_one_that_was_published():
    rows, tables = actuals("tax", walk(3)), '[series.tax]\nmethod = "drift"'
    upper = side("", rows, tables).forecast.set_index("period")["upper80"]
    news = [since("tax", 2026, upper["2026"] - 1), since("tax", 2027, upper["2027"] + 1)]
    assert list(reviewed(tables, rows, news).rows["in_range"]) == [True, False]
    short = reviewed(f"[series.tax]\n{RW}\nmin_actuals = 3", rows[-3:], news, rules=1)
    assert short.rows["in_range"].isna().all()


def test_what_cannot_be_reviewed_is_named():
    tables = f'[series.tax]\n{RW}\n[series.fee]\n{RW}\n[series.all]\nsum = ["tax", "fee"]'
    rows, news = TAX + actuals("fee", [50] * 20), [since("tax", 2027, 1100)]
    found = {(n.code, n.series) for n in reviewed(tables, rows, news).notices}
    assert found == {("not_reviewed", "fee"), ("not_reviewed", "all"), ("no_economy", "tax")}
    with pytest.raises(DataError, match=r"cannot be reviewed yet.*2026–2030.*for fee"):
        reviewed(tables, rows, news, asked=["fee"])
    with pytest.raises(UsageError, match="no series tx"):
        reviewed(tables, rows, news, asked=["tx"])
    with pytest.raises(DataError, match="replays a past round"):
        reviewed(f"[series.tax]\n{RW}", [*TAX, later("tax", 2026, 1), later("tax", 2027, 1)], news)


def test_every_cause_has_its_words():
    assert {f"cause.{cause}".replace(" ", "_") for cause in (*CAUSES, VOTE)} <= texts_of(
        "en"
    ).keys()


@pytest.mark.slow
def test_the_command_the_page_and_the_next_report(command, tmp_path):
    toml = f'[project]\nrules = 2\n[series.tax]\nlabel = "<b>Tax</b>"\n{RW}'
    project = projects.empty(tmp_path / "p", toml)
    rows = "\n".join(f"tax,actual,{r['period']},{r['value']},mCHF,2026-03-31,office" for r in TAX)
    projects.store(project, rows)
    project.adopt(projects.publish(project, "2026-06-01"), decided="2026-06-02")
    call = ["review", "2027-v1", "-p", project.path, "--as-of", "2028-04-01"]
    status, _, errors = command(*call)
    assert (status, "2027-v1 cannot be reviewed yet" in errors) == (1, True)

    rows = (
        f"tax,actual,{y},{v},mCHF,{SPRING},office" for y, v in enumerate([1030, 1050, 1100], 2025)
    )
    projects.store(project, "\n".join(rows), "accounts.csv")
    projects.edit(project, "rules = 2", 'rules = 2\nunit = "kCHF"')
    table = projects.read_csv(command(*call, "--format", "csv")[1])
    budget = table[table["period"] == "2027"].set_index("cause")["amount"]
    assert dict(budget[budget != 0]) == pytest.approx({"starting point": 30_000, "rest": 70_000})
    assert json.loads(command(*call, "--format", "json")[1])[-1]["in_range"] is False
    shown = command(*call, "--report", tmp_path / "review.html")[1]
    assert re.search(r"tax +kCHF +1'000'000 +\+30'000 +\+70'000 +1'100'000 .* no\n", shown)

    def against_budget():
        rows = projects.read_csv(command(*call, "--against", "budget", "--format", "csv")[1])
        rows = rows[(rows["period"] == "2027") & (rows["amount"] != 0)]
        return pytest.approx(dict(zip(rows["cause"], rows["amount"], strict=True)))

    assert against_budget() == {"starting point": 30_000, "rest": 70_000}  # the adopted figure
    printed = (("2026-08-20", 990), ("2026-12-10", 1040), ("2028-04-02", 1))  # the last is too late
    rows = (f"tax,budget,2027,{value},mCHF,{day},parliament" for day, value in printed)
    projects.store(project, "\n".join(rows), "voted.csv", accept="a test")
    assert against_budget() == {"vote": -40_000, "starting point": 30_000, "rest": 70_000}
    assert "no budget is in force for 2026" in command(*call, "--against", "budget")[1]

    release = project.path / "releases" / projects.publish(project, "2028-04-01")
    voted = "against a budget of 1'040'000 (+60'000)"
    assert voted in (release / "report.html").read_text(encoding="utf-8")
    for page in (tmp_path / "review.html", release / "report.html"):
        text = page.read_text(encoding="utf-8")
        assert "&lt;b&gt;Tax&lt;/b&gt;: 2027 brought 1'100'000" in text
        assert "That is outside the 80% range" in text
        assert "Starting point" in text
        assert "<b>Tax" not in text


@pytest.mark.slow
def test_a_release_of_1_0_0_can_be_reviewed_and_compared_under_rules_2(tmp_path):
    project = restored("1.0.0/rich.zip", tmp_path)
    projects.edit(project, "", "[project]\nrules = 2")
    assert set(project.diff("2027-v2", projects.publish(project, "2026-12-23"))["cause"]) == {
        "rules"
    }
    projects.store(project, f"profit,actual,2027,450,mCHF,{SPRING},office")
    table = project.review("2027-v1", "profit", as_of=SPRING)
    assert dict(zip(table["cause"], table["amount"], strict=True)) == pytest.approx(
        dict.fromkeys(CAUSES, 0) | {"rest": 450 - 430}  # its draft
    )
